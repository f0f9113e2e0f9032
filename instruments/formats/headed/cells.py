"""The kind of answer that a column's cells suggest.

The cells are people's answers. None is kept, unless it is short and several people gave it.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from instruments.formats.drafts import Keys
from instruments.formats.guessing import option_keys
from instruments.formats.pasted.answers import is_no, is_yes
from instruments.tables import CellError, DateReader
from instruments.tables.numbers import number_readings

_MOST_OPTIONS, _LONGEST_OPTION, _MOST_WORDS = 12, 40, 7
_NEARLY_ALL = 0.9
EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_CLOCK = r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?"
# Only for putting in order the options that a column has.
_SCALES = (
    "never|almost never|rarely|seldom|occasionally|sometimes|often|usually|very often|almost always|always",
    "not at all|slightly|a little|a little bit|somewhat|moderately|quite a bit|a lot|very|very much|extremely",
    "not at all|several days|more than half the days|nearly every day",
    "strongly disagree|disagree|neutral|neither agree nor disagree|agree|strongly agree",
    "very dissatisfied|dissatisfied|neutral|neither satisfied nor dissatisfied|satisfied|very satisfied",
    "none|very mild|mild|moderate|severe|very severe",
    "very poor|poor|fair|good|very good|excellent",
    "much worse|worse|a little worse|no change|the same|a little better|better|much better",
    "none of the time|a little of the time|some of the time|most of the time|all of the time",
)


class Cell(NamedTuple):
    text: str
    person: str
    """Whose it is: their code, or the row's number in a table without codes."""


def kind_of(cells: Sequence[Cell], *, is_a_count: bool = False) -> Keys:
    """An item's keys, from a column's cells that are not blank."""
    texts = [each.text for each in cells]

    def mostly(count: int) -> bool:
        return count >= _NEARLY_ALL * len(texts)

    if mostly(sum(bool(EMAIL.fullmatch(each)) for each in texts)):
        return {"type": "text", "format": "email"}
    if mostly(sum(map(is_date, texts))):
        timed = any(re.search(r"\d:\d\d", each) and not each.endswith(" 00:00:00") for each in texts)
        return {"type": "datetime" if timed else "date"}
    if mostly(sum(bool(re.fullmatch(_CLOCK, each, re.IGNORECASE)) for each in texts)):
        return {"type": "time"}
    if mostly(sum(bool(re.fullmatch(r"[+0(][\d ()-]{8,19}", each)) for each in texts)):
        return {"type": "text", "format": "phone"}
    if mostly(len(numbers := [found[0] for each in texts if (found := number_readings(each))])):
        return _numbers(numbers, is_a_count=is_a_count)
    return _listed(cells) or {"type": "text", "format": "line" if max(map(len, texts)) <= 60 else None}


def are_peoples_own(labels: Collection[str], cells: Sequence[Cell]) -> bool:
    """Whether a column's value labels were made from what people wrote, as Stata's `encode` makes them.

    Every label is then in use, and many by only one person.
    """
    people: dict[str, set[str]] = defaultdict(set)
    for text, person in cells:
        people[text].add(person)
    alone = sum(len(each) == 1 for each in people.values())
    return alone * 3 > len(people) and (len(people) >= len(labels) or len(people) > _MOST_OPTIONS)


def is_date(text: str) -> bool:
    for order in ("dmy", "mdy"):
        try:
            return not text.isdecimal() and bool(DateReader(order).read(text))
        except CellError:
            continue
    return bool(re.fullmatch(r"\d\d?[/.-]\d\d?[/.-]\d\d", text))


def _numbers(numbers: Sequence[float], *, is_a_count: bool) -> Keys:
    whole, seen = all(isinstance(each, int) for each in numbers), set(numbers)
    if is_a_count or not whole or min(seen) < 0 or max(seen) > 10 or len(numbers) < max(4, 1.5 * len(seen)):
        return {"type": "number", "whole": whole}
    if seen <= {0, 1}:
        return {"type": "choice", "options": {"1": "Yes", "0": "No"}}
    most = next(each for each in (2, 3, 4, 5, 7, 10) if each >= max(seen))
    return {"type": "rating", "min": "0" if 0 in seen or most == 10 else "1", "max": str(most)}


def _listed(cells: Sequence[Cell]) -> Keys:
    if all(is_yes(each.text) or is_no(each.text) for each in cells) and all(each.text.isascii() for each in cells):
        yes, no = ("Ja", "Nein") if {"ja", "nein"} & {each.text.lower() for each in cells} else ("Yes", "No")
        if {each.text.lower() for each in cells} <= {yes.lower(), no.lower(), "y", "n"}:
            return {"type": "choice", "options": {"1": yes, "0": no}}
    for separator in (r"\s*[;|]\s*", r",\s+"):
        pieces = [Cell(piece, each.person) for each in cells for piece in re.split(separator, each.text) if piece]
        alone = {each.text for each in cells} & {each.text for each in pieces}
        mixed = any(
            piece in alone for each in cells if each.text not in alone for piece in re.split(separator, each.text)
        )
        if mixed and (labels := _repeated(pieces)):
            return {"type": "multiple", "options": _options(labels, several=True)}
    return {"type": "choice", "options": _options(labels, several=False)} if (labels := _repeated(cells)) else {}


def _repeated(cells: Sequence[Cell]) -> list[str]:
    """The short answers that several people gave, if they are most of the column."""
    people: dict[str, set[str]] = defaultdict(set)
    spellings: dict[str, str] = {}
    for text, person in cells:
        if len(text) <= _LONGEST_OPTION and len(text.split()) <= _MOST_WORDS and not re.search(r"@|\d{5}|\n", text):
            people[spellings.setdefault(text.casefold(), text)].add(person)
    labels = [label for label, givers in people.items() if len(givers) > 1]
    covered = (
        sum(spellings.get(each.text.casefold()) in labels for each in cells) if len(labels) <= _MOST_OPTIONS else 0
    )
    return labels if len(labels) > 1 and covered >= 0.7 * len(cells) else []


def _options(labels: Sequence[str], *, several: bool) -> Keys:
    folded = {label.casefold() for label in labels}
    scale = max((each.split("|") for each in ("no|yes", *_SCALES)), key=lambda steps: len(folded.intersection(steps)))

    def place(label: str) -> tuple[int, float, str]:
        number = re.search(r"\d+", label)
        step = scale.index(label.casefold()) if label.casefold() in scale and not several else len(scale)
        return step + bool(option_keys(label, several=several)), int(number[0]) if number else 0, label.casefold()

    options: Keys = {}
    for code, label in enumerate(sorted(labels, key=place), 1):
        keys = option_keys(label, several=several)
        options[str(code)] = {"label": label, **keys} if keys else label
    return options
