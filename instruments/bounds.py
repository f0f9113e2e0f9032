"""What a score that could not be computed would be, at least and at most, whatever the missing answers are."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from itertools import product
from typing import Any

from instruments.definition import Instrument, Item, Score
from instruments.rules import Aggregate, Term
from instruments.scoring import score

MOST_COMPLETIONS = 150


def bounds_of(
    instrument: Instrument,
    key: str,
    answers: Mapping[str, Any],
    *,
    parts: Collection[str] | None = None,
    attributes: Mapping[str, Any] | None = None,
    today: date | None = None,
    now: datetime | None = None,
    current: Mapping[str, Any] | None = None,
) -> tuple[float, float] | None:
    """The least and the most that the score can be. It is None with no answer to go on, or if they cannot be proved."""
    definition = instrument.scores[key]
    if definition.text:
        return None
    setting: dict[str, Any] = {"parts": parts, "attributes": attributes, "today": today, "now": now, "current": current}
    missing = [instrument.items[name] for name in definition.items if answers.get(name) is None]
    if not 0 < len(missing) < len(definition.items):
        return None
    steady = _steady_terms(instrument, definition)
    extremes = {item.id: _extremes(item, steady[item.id]) for item in missing if item.id in steady}
    tried = {item.id: _every_answer(item) for item in missing if item.id not in steady}
    if not all(extremes.values()) or not 0 < math.prod(map(len, tried.values())) <= MOST_COMPLETIONS:
        return None
    values = []
    for chosen, end in product(product(*tried.values()), (0, -1) if extremes else (0,)):
        filled = {**answers, **dict(zip(tried, chosen, strict=True))} | {name: e[end] for name, e in extremes.items()}
        result = score(instrument, filled, **setting).get(key)
        if result is None or result.value is None:
            return None
        values.append(result.value)
    return min(values), max(values)


def _steady_terms(instrument: Instrument, definition: Score) -> dict[str, Term]:
    """The items that only ever push the score one way, so that their two extremes are all that need be tried."""
    rule = definition.rule
    if not isinstance(rule, Aggregate) or any(term.is_score for term in rule.terms):
        return {}
    deciding = {name for item in definition.items for name in instrument.items[item].depends_on}
    for name in (name for each in definition.expressions for name in each.names):
        deciding.update(instrument.scores[name].items if name in instrument.scores else [name])
    return {term.id: term for term in rule.terms if term.id not in deciding}


def _extremes(item: Item, term: Term) -> Sequence[Any]:
    """The item's answers, from the one that counts least to the one that counts most. Soft limits prove nothing."""
    ends = [] if item.soft_limits or None in (item.min, item.max) else [item.min, item.max]
    counts = {answer: value for answer in _every_answer(item) or ends if (value := term.value(answer)) is not None}
    return sorted(counts, key=counts.__getitem__)


def _every_answer(item: Item) -> Sequence[Any]:
    """The answers that would put a number in the item's place. There are none if they cannot be listed."""
    if item.type not in ("choice", "rating"):
        return []
    return [option.code for option in item.options if option.value is not None or not option.does_not_apply]
