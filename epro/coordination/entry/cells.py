"""The typist's cells: what is typed in them, what it means, and whether the skip logic allows it."""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any

from django.utils.dateformat import format as format_date

from epro.responses.entry.doubtful_answers import also_a_label, fractions, is_label, two_ways
from epro.responses.models import Response
from epro.responses.sources.pinning import pin
from instruments.definition import Instrument, Item, Option
from instruments.descriptions import in_words
from instruments.durations import as_clock
from instruments.errors import AnswerError, ExclusiveTicked
from instruments.flow import Flow, State
from instruments.logic import failed_checks
from instruments.numbers import written
from instruments.tables.cells import fold
from instruments.texts import fill

DOES_NOT_APPLY = "This question does not apply, given the earlier answers. Clear it, or check those answers."
NOT_TICKED = "These words belong to “{label}”. If the paper has them, type {code} above. Otherwise clear them."
BOTH_GIVEN = "Check the paper: the question has an answer too. That answer is stored, and this tick is not."
DECLINED = "P"  # the printed code of “prefer not to say”. Its own, 1, would be typed as the question's first answer
MOST_SUGGESTED = 8
_KEPT = "If that is what it says, keep it."


@dataclass(frozen=True)
class Cell:
    value: Any = None
    echo: str = ""
    error: str = ""
    skipped: bool = False
    doubted: bool = False
    passed: bool = False
    """Whether the cursor goes past it, though it can still be typed in."""


def as_typed(value: object, item: Item | None = None) -> str:
    if item and item.declines and value is not None:
        return DECLINED
    if item and item.is_duration and isinstance(value, int):
        return as_clock(value)
    if isinstance(value, list):
        return "|".join(map(str, value))
    return written(value) if isinstance(value, float) else "" if value is None else str(value)


def read_cells(response: Response, typed: Mapping[str, str], completed_on: date | None) -> dict[str, Cell]:
    """The typed cells, read, by question id. A correction may hide a submitted response's own answer, but no other."""
    items, stored = response.definition.items, response.answers if response.is_submitted else {}
    typed = _with_declining(response.definition, typed)
    values, errors = _read_all(response.definition, typed, stored)
    were = response.flow().states if response.is_submitted else {}
    dated = copy(response)
    dated.completed_on = completed_on or response.completed_on
    if not response.is_submitted:
        pin(dated)
    flow = dated.flow(dict.fromkeys(typed) | values)

    cells, in_doubt = {}, set(errors)
    for key in typed:
        item, value = items[key], values.get(key)
        # Until a deciding cell is mended, nobody knows whether those that depend on it apply.
        if not in_doubt.isdisjoint(item.depends_on):
            in_doubt.add(key)
        if key in errors:
            cells[key] = Cell(error=errors[key])
        elif flow.states[key] == State.SKIPPED and key not in in_doubt:
            cells[key] = _skipped(value, stored.get(key), _why_not(flow, item))
        elif item.declines:
            cells[key] = _declining(value, is_answered=values.get(item.host) is not None)
        elif key in flow.declined:
            cells[key] = Cell(echo="Declined")
        elif value is None:
            cells[key] = Cell(echo="Not reached" if were.get(key) == State.NOT_REACHED else "Left unanswered")
        else:
            cells[key] = Cell(value, _echo(item, value))
    fresh = {key: text for key, text in typed.items() if cells[key].value not in (None, stored.get(key))}
    unmet = (item.id for item in flow.unmet() if item.id not in in_doubt and were.get(item.id) != State.NOT_REACHED)
    return _with_doubts(dated, cells, fresh, {key: ["this question is required"] for key in unmet})


def _with_declining(instrument: Instrument, typed: Mapping[str, str]) -> dict[str, str]:
    """The cells, with each P moved to its own. It may be typed in its question's, unless that could be an answer."""
    cells = dict(typed)
    for host, box in instrument.declined_ids.items():
        if host in cells and _is_declining(cells[host]) and not instrument.items[host].as_recorded.allows(DECLINED):
            cells[host], cells[box] = "", DECLINED
        if _is_declining(cells.get(box, "")):
            cells[box] = "1"
    return cells


def _is_declining(text: str) -> bool:
    return text.strip().upper() == DECLINED


def _read_all(
    instrument: Instrument, typed: Mapping[str, str], stored: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    values, errors = {}, {}
    for key, text in typed.items():
        item = instrument.items[key]
        try:
            value = _read(item, text)
            if text != as_typed(stored.get(key), item) and (ways := two_ways(item, text, instrument.language)):
                raise AnswerError(f"typed as {ways}, whichever the paper means")
            values[key] = value
        except AnswerError as error:
            errors[key] = str(error)
    return values, errors


def _declining(tick: object, *, is_answered: bool) -> Cell:
    if tick is None:
        return Cell(echo="Not ticked", passed=is_answered)
    return Cell(echo=BOTH_GIVEN, doubted=True) if is_answered else Cell(tick, "Ticked", passed=True)


def _why_not(flow: Flow, item: Item) -> str:
    if item.host_option is None or flow.states[item.host] == State.SKIPPED:
        return DOES_NOT_APPLY
    return NOT_TICKED.format(label=flow.instrument.items[item.host].describe(item.host_option), code=item.host_option)


def _with_doubts(
    response: Response, cells: dict[str, Cell], fresh: Mapping[str, str], unmet: dict[str, list[str]]
) -> dict[str, Cell]:
    found = _doubts(response, {key: cell.value for key, cell in cells.items()}) | unmet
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
        item = instrument.items[key].on(day)
        try:
            item.clean(value)
        except ExclusiveTicked as error:
            doubts[key] = [f"“{error.label}” is usually ticked alone"]
        except AnswerError:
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
    for key, text in typed.items():
        if key in instrument.declined_ids and _is_declining(text):
            yield key, f"this was read as the answer itself, and the box below is for the {DECLINED} of declining"
        if items[key].is_duration and text.strip().isdecimal() and cells[key].value:
            yield key, f"with no colon, this was read as {items[key].format.partition('_')[2]}"
    if small := fractions(instrument, {key: cell.value for key, cell in cells.items()}):
        yield from (
            (key, "this is out of 100, not out of 1") for key in small[:1] if not typed.keys().isdisjoint(small)
        )


def _read(item: Item, text: str) -> Any:
    try:
        return item.as_recorded.clean(text)
    except AnswerError:
        if item.searchable:
            return _looked_up(item, text)
        if item.type != "multiple":
            raise
    return item.as_recorded.clean(_ticks(text))


def _ticks(text: str) -> list[str] | str:
    return [code for code in re.split(r"[\s,;|+]+", text) if code] or text


def _looked_up(item: Item, text: str) -> Any:
    """A long list's answers, which a patient writes in words. Part of a label is never taken for the whole."""
    recorded, is_multiple = item.as_recorded, item.type == "multiple"
    if is_multiple and recorded.allows(_ticks(text)):
        return recorded.clean(_ticks(text))
    given = [each.strip() for each in re.split("[;|]", text) if each.strip()] if is_multiple else [text]
    for words in given or [text]:
        if not recorded.allows(words):
            near = " · ".join(f"{each.code}\N{NO-BREAK SPACE}{each.label}" for each in _nearest(item, words))
            found = f"Nearest to “{words}”: {near}" if near else f"Nothing is like “{words}”"
            raise AnswerError(f"a code or a whole name from the list. {found}")
    return recorded.clean(given)


def _nearest(item: Item, text: str) -> list[Option]:
    by_label, words = {fold(each.label): each for each in item.options}, fold(text)
    holding = sorted((label for label in by_label if all(word in label for word in words.split())), key=len)
    return [
        by_label[label]
        for label in holding[:MOST_SUGGESTED] or get_close_matches(words[:100], by_label, MOST_SUGGESTED)
    ]


def _skipped(value: object, stored: object, why_not: str) -> Cell:
    if value is None:
        return Cell(echo="Skipped", skipped=True)
    if value == stored:
        return Cell(echo="No longer applies: this answer will be removed", skipped=True)
    return Cell(error=why_not)


def _echo(item: Item, value: Any) -> str:
    if item.type == "date":
        return format_date(date.fromisoformat(value), "j F Y")
    if item.type == "datetime":
        return format_date(datetime.fromisoformat(value), "j F Y, H:i")
    return "Text entered" if item.type == "text" else item.describe(value)
