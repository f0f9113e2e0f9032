"""From answers to scores."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any, NamedTuple

from instruments import reasons
from instruments.definition import Instrument
from instruments.logic import apply_logic


class Result(NamedTuple):
    """An unrounded value and its band's id; or no value, and the reason as a sentence."""

    value: float | None
    band: str | None = None
    reason: str = ""


def score(
    instrument: Instrument,
    answers: Mapping[str, Any],
    *,
    parts: Collection[str] | None = None,
    attributes: Mapping[str, Any] | None = None,
    today: date | None = None,
) -> dict[str, Result]:
    """Score cleaned answers. `parts` are those that were given; a score with no item among them is left out.

    To score a follow-up with its baseline, pass the answers and the parts of both.
    """
    values, _ = apply_logic(instrument, answers, parts, attributes, today)
    results = {}
    for name in instrument.score_order:
        definition = instrument.scores[name]
        if parts and (lacking := [item for item in definition.items if instrument.items[item].part not in parts]):
            values[name] = None
            if len(lacking) < len(definition.items):
                results[name] = Result(None, None, reasons.partly_asked(instrument, definition, lacking))
            continue
        values[name] = number = definition.evaluate(values)
        if number is None:
            reason = "" if parts else reasons.blank_visit(instrument, definition, values)
            results[name] = Result(None, None, reason or reasons.not_computed(instrument, definition, values))
            continue
        # Dividing whole numbers rounds once and correctly, so a score exactly on a band's edge equals that edge.
        value = number.numerator / number.denominator
        band = definition.band_of(value) if definition.bands else None
        results[name] = Result(value, band.id if band else None)
    return {name: results[name] for name in instrument.scores if name in results}
