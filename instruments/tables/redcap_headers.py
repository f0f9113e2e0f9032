"""Finds the items in a REDCap export whose headers are labels: `How bad?`, `Where? (choice=Head)`."""

import re
from collections import defaultdict
from collections.abc import Iterator

from instruments.definition import Instrument
from instruments.tables.reader import Table

_BOX = re.compile(r"(.*?)\s*\(choice=(.*)\)", re.DOTALL)
_Header = tuple[str, str]  # the question, and the box if it is one


def match_labels(table: Table, instrument: Instrument) -> dict[str, dict[int, str]] | None:
    """Renames the columns to ids, and gives each checkbox item's codes by column. None if the headers are names."""
    wanted = _wanted(instrument)
    forms = list(_forms(table))
    # Labels such as "Date" recur from form to form, so only the likeliest form's columns count.
    asked = {header for header, targets in wanted.items() if targets[0][0] in instrument.questions}
    counts = [len(asked & form.keys()) for form in forms]
    named = sum(map(table.has, instrument.questions))
    if max(counts) <= named:
        return None
    if counts.count(max(counts)) > 1:
        table.report(table.header_row, "", "", "Several forms have these labels. Export field names as the headers.")
    boxes: dict[str, dict[int, str]] = defaultdict(dict)
    for header, positions in forms[counts.index(max(counts))].items():
        targets = wanted.get(header, [])
        if targets and len(targets) != len(positions):
            message = "This label does not say which item is meant. Export field names as the headers, or rename it."
            table.report(table.header_row, table.heading(positions[0]), "", message)
        for position, (name, code) in zip(positions, targets, strict=False):
            if code is not None:
                boxes[name][position] = code
            elif not table.has(name):
                table.rename(position, name)
    table.check_problems()
    return boxes


def _words(text: str) -> str:
    """A label's bare words, as REDCap changes its quotes, spaces and line breaks, and strips its HTML, on export."""
    text = re.sub(r"</?[A-Za-z][^<>]*>|\[[\w:()-]+\]|\{\w+\}|\((https?|mailto):[^)]*\)", "", text)
    return "".join(re.findall(r"[^\W_]|[<>≤≥+-]", text.casefold()))


def _wanted(instrument: Instrument) -> dict[_Header, list[tuple[str, str | None]]]:
    wanted: dict[_Header, list[tuple[str, str | None]]] = defaultdict(list)
    for name, attribute in instrument.attributes.items():
        wanted[_words(attribute.label), ""].append((name, None))
    for item in instrument.questions.values():
        if item.type == "multiple":
            for option in item.options:
                wanted[_words(item.text), _words(option.label) or option.label].append((item.id, str(option.code)))
        else:
            wanted[_words(item.text), ""].append((item.id, None))
    for score in instrument.scores.values():
        wanted[_words(score.title), ""].append((score.id, None))
    wanted.pop(("", ""), None)
    return wanted


def _forms(table: Table) -> Iterator[dict[_Header, list[int]]]:
    """Each form's columns by header. A form's columns end with one headed "Complete?"."""
    form: dict[_Header, list[int]] = defaultdict(list)
    for position, name in enumerate(table.columns):
        if name.lower() == "complete?":
            yield form
            form = defaultdict(list)
        elif name == table.heading(position):  # not one that has been renamed
            box = _BOX.fullmatch(name)
            form[(_words(box[1]), _words(box[2]) or box[2]) if box else (_words(name), "")].append(position)
    yield form
