"""The typist's cells: what is typed in them, what it means, and whether the skip logic allows it."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.utils.dateformat import format as format_date

from epro.responses.models import Response
from instruments.definition import Item
from instruments.descriptions import in_words
from instruments.errors import AmbiguousNumber, AnswerError
from instruments.flow import State
from instruments.logic import failed_checks
from instruments.numbers import written
from instruments.texts import fill
from instruments.typed_numbers import as_typed as safely_typed
from instruments.typed_numbers import read_typed

DOES_NOT_APPLY = "This question does not apply, given the earlier answers. Clear it, or check those answers."
_KEPT = "If that is what it says, keep it."


@dataclass(frozen=True)
class Cell:
    value: Any = None
    echo: str = ""
    error: str = ""
    skipped: bool = False
    doubted: bool = False


def as_typed(value: object) -> str:
    if isinstance(value, list):
        return "|".join(map(str, value))
    return written(value) if isinstance(value, float) else "" if value is None else str(value)


def read_cells(response: Response, typed: Mapping[str, str], completed_on: date | None) -> dict[str, Cell]:
    """The typed cells, read, by question id. A correction may hide a submitted response's own answer, but no other."""
    items, values, errors = response.definition.items, {}, {}
    stored = response.answers if response.is_submitted else {}
    for key, text in typed.items():
        try:
            value = _read(items[key], text)
            if text != as_typed(stored.get(key)):
                _refuse_two_ways(items[key], text, response.definition.language)
            values[key] = value
        except AnswerError as error:
            errors[key] = str(error)
    were = response.flow().states if response.is_submitted else {}
    dated = copy(response)
    dated.completed_on = completed_on or response.completed_on
    states = dated.flow(dict.fromkeys(typed) | values).states

    cells, in_doubt = {}, set(errors)
    for key in typed:
        item, value = items[key], values.get(key)
        # Until a deciding cell is mended, nobody knows whether those that depend on it apply.
        if not in_doubt.isdisjoint(item.depends_on):
            in_doubt.add(key)
        if key in errors:
            cells[key] = Cell(error=errors[key])
        elif states[key] == State.SKIPPED and key not in in_doubt:
            cells[key] = _skipped(value, stored.get(key))
        elif value is None:
            cells[key] = Cell(echo="Not reached" if were.get(key) == State.NOT_REACHED else "Left unanswered")
        else:
            cells[key] = Cell(value, _echo(item, value))
    for key, doubts in _doubts(dated, {key: cell.value for key, cell in cells.items()}).items():
        echo = f"{cells[key].echo}. Check the paper: {'; '.join(doubts)}. {_KEPT}"
        cells[key] = replace(cells[key], echo=echo, doubted=True)
    return cells


def _doubts(response: Response, answers: Mapping[str, Any]) -> dict[str, list[str]]:
    """What a patient would have been asked about, by the cell that completes it. The typist may keep it."""
    instrument, own, day = response.definition, response.version.instrument, response.completed_on
    doubts: dict[str, list[str]] = {}
    for key, value in answers.items():
        if not (item := instrument.items[key].on(day)).allows(value):
            doubts[key] = [f"this is usually {item.allowed.partition(', written')[0]}"]
    for check in failed_checks(instrument, answers, response.parts, response.attributes, day):
        message = fill(own.checks[check.id].message, response.attributes, answers, instrument=own)
        said = f"a patient would be told “{message}”" if message else in_words(instrument, check.when.tree)
        doubts.setdefault(check.items[-1], []).append(said)
    return doubts


def _read(item: Item, text: str) -> Any:
    try:
        return item.as_recorded.clean(text)
    except AnswerError:
        if item.type != "multiple":
            raise
    return item.clean([code for code in re.split(r"[\s,;|+]+", text) if code] or text)


def _refuse_two_ways(item: Item, text: str, language: str) -> None:
    """Refuses the likes of 10.000 wherever a patient with this paper and an English page would be asked about it."""
    if item.type != "number":
        return
    try:
        read_typed(item.as_recorded, text, ("en", language))
    except AmbiguousNumber as error:
        if len(error.readings) > 1:
            ways = " or ".join(safely_typed(item.as_recorded, each, ("en", language)) for each in error.readings)
            raise AnswerError(f"typed as {ways}, whichever the paper means") from None
    except AnswerError:
        return  # a form that only typists use, such as 1e3


def _skipped(value: object, stored: object) -> Cell:
    if value is None:
        return Cell(echo="Skipped", skipped=True)
    if value == stored:
        return Cell(echo="No longer applies: this answer will be removed", skipped=True)
    return Cell(error=DOES_NOT_APPLY)


def _echo(item: Item, value: Any) -> str:
    if item.type == "date":
        return format_date(date.fromisoformat(value), "j F Y")
    return "Text entered" if item.type == "text" else item.describe(value)
