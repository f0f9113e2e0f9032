"""Skip logic: which items are hidden, and the values that expressions are then given."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from instruments.answer_checks import Check
from instruments.definition import Instrument
from instruments.expressions.compiler import TODAY


def apply_logic(
    instrument: Instrument,
    answers: Mapping[str, Any],
    parts: Collection[str] | None,
    attributes: Mapping[str, Any] | None,
    today: date | None,
) -> tuple[dict[str, Any], set[str]]:
    """The values by name, without the answers that are hidden or were not asked for; and the hidden items' ids."""
    values = dict(answers)
    if parts and len(instrument.parts_for(parts)) < len(instrument.parts):
        asked = {item.id for part in instrument.parts_for(parts) for item in part.items}
        values = {name: value for name, value in values.items() if name in asked}
    if instrument.parameters:
        values.update(instrument.parameters)
    for name in instrument.attributes:
        value = attributes.get(name) if attributes else None
        values[name] = None if value == "" else value
    values[TODAY] = str(today or date.today())  # noqa: DTZ011  (a stored response passes its own date)

    hidden = set()
    # A rule reads only earlier items, so one pass in order settles every chain of rules.
    for item in instrument.conditional:
        assert item.show_if is not None
        if not instrument.scores.keys().isdisjoint(item.show_if.names):
            _add_scores(instrument, item.depends_on, values)
        if not item.show_if.evaluate(values):
            hidden.add(item.id)
            values.pop(item.id, None)
    return values, hidden


def failed_checks(
    instrument: Instrument,
    answers: Mapping[str, Any],
    parts: Collection[str] | None = None,
    attributes: Mapping[str, Any] | None = None,
    today: date | None = None,
) -> list[Check]:
    """The definition's checks that these answers fail."""
    if not instrument.checks:
        return []
    values, _ = apply_logic(instrument, answers, parts, attributes, today)
    return [check for check in instrument.checks.values() if check.fails(values)]


def _add_scores(instrument: Instrument, settled: Collection[str], values: dict[str, Any]) -> None:
    known = set(settled)
    for name in instrument.score_order:
        score = instrument.scores[name]
        if known.issuperset(score.items):
            values[name] = score.evaluate(values)
