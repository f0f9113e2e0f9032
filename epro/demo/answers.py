"""From traits to answers, by a graded response model in its normal-ogive form."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate
from random import Random
from statistics import NormalDist
from typing import Any

from epro.demo.people import Person, blend
from epro.demo.recipes import ItemRule
from instruments.definition import Instrument, Item

# Most people answer everything, and a few leave several questions.
CARELESS_SHARE = 0.06
CARELESS_OMISSIONS = 0.07
USUAL_OMISSIONS = 0.001
_NORMAL = NormalDist()


def answers_of(person: Person, instrument: Instrument, visit: int) -> dict[str, Any]:
    """The person's answers to every question, shown or not: the skip logic then decides which are kept."""
    chance = person.chance(instrument.key, "answers", visit)
    omissions = CARELESS_OMISSIONS if chance.random() < CARELESS_SHARE else USUAL_OMISSIONS
    return {
        item.id: None if chance.random() < omissions else _answer(person, instrument, item, visit, chance)
        for item in instrument.questions.values()
    }


def _answer(person: Person, instrument: Instrument, item: Item, visit: int, chance: Random) -> Any:
    rule = person.recipe.rule_for(instrument.key, item.id)
    shares: Mapping[Any, float] = rule.shares or _usual_shares(instrument, item.id)
    if not shares:
        return None
    if item.type == "multiple":
        return _ticks(shares, person.chance(instrument.key, item.id))
    if (excuse := next((o for o in item.options if o.does_not_apply), None)) and chance.random() < rule.does_not_apply:
        return excuse.code
    tendency = blend(_level(person, rule, visit), chance.gauss(), rule.loading)
    rank = _NORMAL.cdf(tendency + rule.spread * _ease(instrument.key, item.id)) * sum(shares.values())
    points = list(shares)
    index = min(sum(rank > edge for edge in accumulate(shares.values())), len(points) - 1)
    return points[index] if item.options else _near(points, index, chance)


def _level(person: Person, rule: ItemRule, visit: int) -> float:
    level = person.level(rule.trait, visit)
    return level - person.level(rule.trait, 0) if rule.since_baseline else level


@cache
def _ease(instrument: str, item: str) -> float:
    return Random(f"{instrument}.{item}").uniform(-1.7, 1.7)  # an SD of about 1, with no outliers


def _ticks(percentages: Mapping[Any, float], chance: Random) -> list[Any]:
    """The boxes ticked, at least one. The caller's stream is the same at every visit, so they do not change."""
    ticked = [code for code, percentage in percentages.items() if chance.uniform(0, 100) < percentage]
    return ticked or chance.choices(list(percentages), list(percentages.values()))


def _near(points: Sequence[float], index: int, chance: Random) -> float:
    """A whole number near one of the points, up to half way to those on either side."""
    here, before, after = points[index], points[max(index - 1, 0)], points[min(index + 1, len(points) - 1)]
    low, high = sorted(((here + before) / 2, (here + after) / 2))
    return min(max(round(chance.uniform(low, high)), min(points)), max(points))


@cache
def _usual_shares(instrument: Instrument, item_id: str) -> dict[Any, float]:
    """How common each of an item's answers is, leaning to the better end as patients do.

    Dates, texts and unbounded numbers are left unanswered.
    """
    item = instrument.items[item_id]
    points: list[Any] = [option.code for option in item.options if not option.does_not_apply]
    if item.type == "multiple":
        return dict.fromkeys(points, 100 / len(points))
    if not points and item.type in ("vas", "number") and item.min is not None and item.max is not None:
        points = [item.min + (item.max - item.min) * step / 6 for step in range(7)]
    if score := next((each for each in instrument.scores.values() if item_id in each.terms), None):
        points.sort(key=lambda point: score.terms[item_id].value(point) or 0, reverse=score.better == "lower")
    lean = NormalDist(0.7, 0.27)
    return {point: lean.pdf((index + 0.5) / len(points)) for index, point in enumerate(points)}
