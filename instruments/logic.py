"""Skip logic: which items are hidden, and the values that expressions are then given."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from instruments.answer_checks import Check
from instruments.dates_and_times import read_datetime
from instruments.definition import Instrument, Item
from instruments.expressions.compiler import NOW, TODAY
from instruments.expressions.values import Typed
from instruments.origins import UNKNOWN, label_key, weight_key

_CLOCKS = [f"{hour:02}:00:00" for hour in (12, *range(12), *range(13, 24))] + ["23:59:59"]


def apply_logic(
    instrument: Instrument,
    answers: Mapping[str, Any],
    parts: Collection[str] | None,
    attributes: Mapping[str, Any] | None,
    today: date | None,
    now: datetime | None = None,
) -> tuple[dict[str, Any], set[str]]:
    """The values by name, without the answers that are hidden or were not asked for; and the hidden items' ids.

    An item is not hidden on a guess: it stays if its rule reads an UNKNOWN attribute, or holds at any hour of a day
    whose time is not known.
    """
    values = _given(instrument, answers, parts)
    if instrument.parameters:
        values.update(instrument.parameters)
    unknown: Collection[str] = ()
    if instrument.attributes:
        values.update(attribute_values(instrument, attributes))
        unknown = undecided(instrument, attributes) if instrument.read_elsewhere else ()
    if instrument.typed:
        mark_typed(instrument, values, needed=False)
    values[TODAY] = str(today or (now.date() if now else date.today()))  # noqa: DTZ011  (a stored response has its own)
    hours: Sequence[str] = ()
    if instrument.uses_now:
        hours = hours_of(instrument, today, now)
        values[NOW] = hours[0] if hours else f"{now or datetime.now():%Y-%m-%d %H:%M:%S}"  # noqa: DTZ005

    hidden = set()
    # A rule reads only earlier items, so one pass in order settles every chain of rules.
    for item in instrument.conditional:
        is_shown = _is_shown(instrument, item, values) or (
            hours
            and instrument.reads_now(item.show_if)
            and any(_is_shown(instrument, item, values | {NOW: hour}) for hour in hours)
        )
        if not is_shown and item.id not in unknown:
            hidden.add(item.id)
            values.pop(item.id, None)
    return values, hidden


def hours_of(instrument: Instrument, today: date | None, now: datetime | None) -> list[str]:
    """Where the moment of answering matters and only its day is known, the moments that stand for that day."""
    if now or not today or not instrument.uses_now:
        return []
    return [f"{today} {clock}" for clock in _CLOCKS]


def failed_checks(
    instrument: Instrument,
    answers: Mapping[str, Any],
    parts: Collection[str] | None = None,
    attributes: Mapping[str, Any] | None = None,
    today: date | None = None,
    now: datetime | None = None,
) -> list[Check]:
    """The definition's checks that these answers fail. If only the day is known, they must fail at every hour of it."""
    if not instrument.checks:
        return []
    values, _ = apply_logic(instrument, answers, parts, attributes, today, now)
    cases = [values | {NOW: hour} for hour in hours_of(instrument, today, now)] or [values]
    return [check for check in instrument.checks.values() if all(map(check.fails, cases))]


def mark_typed(instrument: Instrument, values: dict[str, Any], *, needed: bool) -> None:
    """Marks the free texts, which may hold numbers. `needed` is for scores, which must not pass over one."""
    for name in instrument.typed:
        if isinstance(text := values.get(name), str) and not (
            name in instrument.read_elsewhere and read_datetime(text)
        ):
            values[name] = Typed(text, name if needed else "")


def attribute_values(instrument: Instrument, attributes: Mapping[str, Any] | None) -> dict[str, Any]:
    """The attributes as expressions read them, with the words and weight of any that is another form's option."""
    values, given = {}, attributes or {}
    for name, attribute in instrument.attributes.items():
        value = given.get(name)
        values[name] = None if value is UNKNOWN or value in ("", []) else str(value) if type(value) is date else value
        if attribute.source:
            values |= {key: given[key] for key in (label_key(name), weight_key(name)) if key in given}
    return values


def undecided(instrument: Instrument, attributes: Mapping[str, Any] | None) -> dict[str, tuple[str, ...]]:
    """The attributes, items and scores that hang on an UNKNOWN attribute, each with those that it hangs on."""
    hanging: dict[str, tuple[str, ...]] = {n: (n,) for n, value in (attributes or {}).items() if value is UNKNOWN}
    if not hanging:
        return hanging

    def add(name: str, reads: Collection[str]) -> None:
        scores = [instrument.scores[each] for each in reads if each in instrument.scores]
        reads = [*reads, *(each for score in scores for each in (*score.items, *score.attributes))]
        if causes := tuple(dict.fromkeys(cause for each in reads for cause in hanging.get(each, ()))):
            hanging[name] = causes

    for item in instrument.conditional:
        add(item.id, item.show_if.names if item.show_if else ())
    for name in instrument.scores:
        add(name, [name])
    return hanging


def _is_shown(instrument: Instrument, item: Item, values: dict[str, Any]) -> object:
    assert item.show_if is not None
    if not instrument.scores.keys().isdisjoint(item.show_if.names):
        _add_scores(instrument, item.depends_on, values)
    return item.show_if.evaluate(values)


def _given(instrument: Instrument, answers: Mapping[str, Any], parts: Collection[str] | None) -> dict[str, Any]:
    values = dict(answers)
    if parts and len(instrument.parts_for(parts)) < len(instrument.parts):
        asked = {item.id for part in instrument.parts_for(parts) for item in part.items}
        values = {name: value for name, value in values.items() if name in asked}
    for host, tick in instrument.declined_ids.items():
        if values.get(host) is not None:  # a paper may have both, and the answer may be one that raises an alert
            values.pop(tick, None)
    return values


def _add_scores(instrument: Instrument, settled: Collection[str], values: dict[str, Any]) -> None:
    known = set(settled)
    for name in instrument.score_order:
        score = instrument.scores[name]
        if known.issuperset(score.items):
            values[name] = score.words(values) if score.text else score.evaluate(values)
