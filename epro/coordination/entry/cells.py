"""The typist's cells: what is typed in them, what it means, and whether the skip logic allows it."""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.utils.dateformat import format as format_date

from epro.responses.entry.doubtful_answers import also_a_label, fractions, is_label, two_ways
from epro.responses.models import Response
from instruments.definition import Instrument, Item
from instruments.descriptions import in_words
from instruments.errors import AnswerError
from instruments.flow import State
from instruments.logic import failed_checks
from instruments.numbers import written
from instruments.texts import fill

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
            if text != as_typed(stored.get(key)) and (ways := two_ways(items[key], text, response.definition.language)):
                raise AnswerError(f"typed as {ways}, whichever the paper means")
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
    fresh = {key: text for key, text in typed.items() if cells[key].value not in (None, stored.get(key))}
    return _with_doubts(dated, cells, fresh)


def _with_doubts(response: Response, cells: dict[str, Cell], fresh: Mapping[str, str]) -> dict[str, Cell]:
    found = _doubts(response, {key: cell.value for key, cell in cells.items()})
    for key, doubt in _misreadings(response.definition, fresh, cells):
        found.setdefault(key, []).append(doubt)
    for key, doubts in found.items():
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


def _misreadings(
    instrument: Instrument, typed: Mapping[str, str], cells: Mapping[str, Cell]
) -> Iterator[tuple[str, str]]:
    """Cells that may not mean what they were read as. The page asks for codes, so it takes a label to cast doubt."""
    items = instrument.items
    if any(is_label(items[key], text) for key, text in typed.items()):
        for key, text in typed.items():
            if other := also_a_label(items[key], text):
                yield key, f"this was read as a code, and the answer “{other.label}” is typed as {other.code}"
    if small := fractions(instrument, {key: cell.value for key, cell in cells.items()}):
        yield from (
            (key, "this is out of 100, not out of 1") for key in small[:1] if not typed.keys().isdisjoint(small)
        )


def _read(item: Item, text: str) -> Any:
    try:
        return item.as_recorded.clean(text)
    except AnswerError:
        if item.type != "multiple":
            raise
    return item.clean([code for code in re.split(r"[\s,;|+]+", text) if code] or text)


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
