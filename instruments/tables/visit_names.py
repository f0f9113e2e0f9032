"""Which visit a file means by a REDCap event, such as `week_4_arm_1`, or by a name that someone typed."""

import re
from collections.abc import Collection, Iterable

from instruments.tables.cells import fold

VISIT_HEADINGS = ("visit", "event", "time_point", "visit_name", "event_name", "wave")
MOST_EVENTS = 100  # a column with more values than this holds something else
_ARM = re.compile(r"_arm_\d+[a-z]?$|\(arm \d+:.*\)$")
# REDCap cuts an event's name to 18 characters and drops its signs. Names that are then alike get a letter.
_LETTERED = re.compile(r"(.*_arm_\d+)[a-z]")
_CUT_AT = 18
_WORD = re.compile(r"(?<![^\s(])[-−–](?=\d)|\d+(?:\.\d+)?|[^\W\d_]+")
_UNITS = {
    form: unit
    for unit, forms in {
        "hour": "h hr hrs hour hours",
        "day": "d day days",
        "week": "w wk wks week weeks",
        "month": "m mo mos mth mths month months",
        "year": "y yr yrs year years",
    }.items()
    for form in forms.split()
}


def is_named(event: str, names: Iterable[str]) -> bool:
    """Whether the event could be a visit that has these names. `9 months` is `Month 9`; `Day -1` is not `Day 1`."""
    signless = _is_unique_name(event)
    words, stem = _words(event), _stem(event)
    for name in names:
        others = [word for word in _words(name) if not (signless and word == "-")]
        reordered = len(_numbers(words)) <= 1 and sorted(words) == sorted(others)
        if reordered or ("".join(words) == "".join(others) and _numbers(words) == _numbers(others)):
            return True
        if signless and len(slug := _slug(name)) > _CUT_AT and slug[:_CUT_AT].rstrip("_") == stem:
            return True
    return False


def has_twin(event: str, events: Collection[str]) -> bool:
    """Whether REDCap gave another event this name too, and told them apart by a letter alone."""
    lettered = {match[1] for each in events if (match := _LETTERED.fullmatch(fold(each)))}
    return fold(event) in lettered or _LETTERED.fullmatch(fold(event)) is not None


def is_a_time(event: str) -> bool:
    words = _words(event)
    return bool(_numbers(words)) and any(word in _UNITS for word in words)


def without_arm(event: str) -> str:
    """What the same event has in common in every arm."""
    return " ".join(_words(event))


def _is_unique_name(event: str) -> bool:
    return re.fullmatch(r"\w*_arm_\d+[a-z]?", fold(event)) is not None


def _stem(event: str) -> str:
    return _ARM.sub("", fold(event))


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9_]", "", fold(name).replace(" ", "_"))


def _words(name: str) -> list[str]:
    found = _WORD.findall(_stem(name))
    return ["-" if word in "−–" else str(int(word)) if word.isdecimal() else _UNITS.get(word, word) for word in found]


def _numbers(words: list[str]) -> list[str]:
    return [word for word in words if word == "-" or word[0].isdigit()]
