"""Answers, typed from paper or sent by a program, that could mean two things."""

from collections.abc import Mapping
from typing import Any

from instruments.definition import Instrument, Item
from instruments.errors import AmbiguousNumber, AnswerError
from instruments.flow import Flow
from instruments.items import Option
from instruments.numbers import exact
from instruments.tables.cells import fold
from instruments.typed_numbers import as_typed, read_typed


def two_ways(item: Item, text: str, language: str) -> str:
    """The readings of the likes of 10.000, wherever a patient with this wording and an English page would be asked."""
    if item.type != "number":
        return ""
    try:
        read_typed(item.as_recorded, text, ("en", language))
    except AmbiguousNumber as error:
        if len(error.readings) > 1:
            return " or ".join(as_typed(item.as_recorded, each, ("en", language)) for each in error.readings)
    except AnswerError:
        pass  # a form that no patient uses, such as 1e3
    return ""


def also_a_label(item: Item, text: str) -> Option | None:
    """The option whose label this is, if it is also the code of another."""
    coded = _coded(item, text)
    if coded is None or fold(coded.label) == fold(text):
        return None
    return next((option for option in item.options if fold(option.label) == fold(text)), None)


def is_label(item: Item, text: str) -> bool:
    """Whether the text is an option's label, and cannot be a code."""
    return _coded(item, text) is None and any(fold(option.label) == fold(text) for option in item.options)


def fractions(instrument: Instrument, answers: Mapping[str, Any]) -> list[str]:
    """The answers out of 100, if they all look like a spreadsheet's percentages, where 70% is 0.7."""
    given = {key: value for key, value in answers.items() if value is not None and _is_of_100(instrument.items[key])}
    small = all(0 <= value <= 1 for value in given.values())
    return [key for key, value in given.items() if 0 < value < 1] if small else []


def lacking(flow: Flow) -> list[str]:
    """The questions that must be answered and were not. That stops a patient, but only warns of a paper."""
    return [item.id for item in flow.unmet() if item.required == "must"]


def _coded(item: Item, text: str) -> Option | None:
    text, number = text.strip(), exact(text)
    same = (each for each in item.options if str(each.code) == text or (number is not None and each.code == number))
    return next(same, None)


def _is_of_100(item: Item) -> bool:
    return item.max == 100 and (item.type == "vas" or (item.type == "number" and item.unit == "%"))
