"""What a column or a value probably stands for. A suggestion is shown, and never applied unseen."""

import re
from collections.abc import Iterable, Sequence

from epro.exchange.imports.layout import Column
from epro.exchange.imports.targets import Target, Targets
from instruments.definition import Instrument
from instruments.tables.cells import fold
from instruments.tables.suggestions import suggest_matches

NAME_PARTS = {"name#1": "Name: title", "name#2": "Name: first", "name#3": "Name: middle", "name#4": "Name: last"}
_WHO = "(?:participant|patient|subject|study|record|respondent|person|trial|pt|ppt)"
# Matched against a heading's letters and digits alone.
_HEADINGS = {
    "code": rf"{_WHO}?(?:id|code|ref|reference)(?:no|number)?|{_WHO}(?:no|nr|num|number|identifier)?"
    r"|pid|u?subjid|token",
    "start_date": r"(?:dateof|date)?(?:start|enrol+(?:ed|ment)|recruit(?:ed|ment)|baseline|entry"
    r"|randomi[sz](?:ed|ation))(?:date|on)?",
    "completed_on": r"(?:dateof|date)?(?:complet(?:ed|ion)|submi(?:tted|ssion)|returned|filledin)(?:date|on|at)?"
    r"|(?!.*(?:birth|start|enrol|consent|death|due|up))\w*date|timestamp",
    "timepoint": r"visit(?:name)?|timepoint|event(?:name)?|wave",
    "name": rf"(?:full|{_WHO})name",
    "name#2": r"(?:first|given|fore|christian|f)names?|first",
    "name#3": r"middlenames?",
    "name#4": r"(?:last|family|sur|l)name|last",
    "known_as": r"(?:preferred|nick)name",
    "email": rf"{_WHO}?(?:contact)?e?mail(?:address|addr)?",
    "phone": r"(?:home|contact)?(?:tel|telephone|phone|mobile|mob|cell)(?:phone)?(?:no|nr|number)?",
    "address": r"(?:home|postal|street)?addr(?:ess)?(?:line)?\d?|street|town|city|county|post(?:al)?code|zip(?:code)?",
    "birth_date": r"dob|dateofbirth|birth(?:date|day)|born",
    "site": r"(?:study|recruiting)?(?:site|centre|center|hospital|clinic|practice)(?:name|id|code)?",
    "arm": r"(?:study|treatment|trial)(?:arm|group)|group|allocation",
    "language": r"(?:preferred)?lang(?:uage)?",
    "sex": r"gender|mf",
    "gender": r"sex|mf",
}
_NUMBERED_CODE = re.compile(r"(?:ao?|l|sq)0*(\d{1,2})")


def suggest_targets(columns: Sequence[Column], targets: Targets) -> dict[str, str]:
    """By reference, a target for each unread column whose heading hints at one that no other column has."""
    free = set(targets.keys) - {column.read_as for column in columns}
    free |= set(NAME_PARTS) if "name" in free else set()
    unread = [column for column in columns if not column.read_as and column.samples]
    found: dict[str, str] = {}
    for column in unread:
        letters = _letters(column.reference)
        alike = (each.key for each in targets.each if letters in (_letters(each.key), _letters(each.label)))
        hinted = (key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, letters))
        if key := next((key for key in (*alike, *hinted) if key in free), None):
            found[column.reference] = key
            free -= set() if key == "address" else {key}
    if targets.instrument:
        found = _items([column for column in columns if column.reference not in found], targets.instrument) | found
    if "name" in found.values():
        found = {reference: key for reference, key in found.items() if key not in NAME_PARTS}
    return found


def _items(columns: list[Column], instrument: Instrument) -> dict[str, str]:
    read = {column.reference: column.read_as for column in columns if column.read_as in instrument.questions}
    if len(read) == len(instrument.questions):
        return {}
    open_to_it = [column for column in columns if column.reference in read or not column.read_as]
    found = suggest_matches(
        [each.reference for each in open_to_it], instrument, [each.description for each in open_to_it]
    )
    # Where the headings' own numbers are in doubt, the reader asks about them all together.
    if any(found.get(reference, name) != name for reference, name in read.items()):
        return {}
    return {reference: name for reference, name in found.items() if name not in read.values()}


def suggest_values(target: Target, values: Iterable[str]) -> dict[str, str]:
    """A choice for each value that is none, but begins just one (`F`), or is LimeSurvey's code for the nth (`AO01`)."""
    found = {}
    for value in values:
        text = fold(value).rstrip(".")
        if target.reading(value) or not text:
            continue
        if numbered := _NUMBERED_CODE.fullmatch(text):
            if 1 <= int(numbered[1]) <= len(target.choices):
                found[value] = target.choices[int(numbered[1]) - 1][0]
        elif not text[0].isdigit():
            begun = [code for code, label in target.choices if fold(label).startswith(text)]
            found |= {value: begun[0]} if len(begun) == 1 else {}
    return found


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))
