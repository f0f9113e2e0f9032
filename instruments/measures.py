"""A score or an item as a clinician follows it over time: its scale, which way is better, and its attention rule."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from instruments.attention import AttentionRule, Better, Level
from instruments.definition import Instrument, Item, Score
from instruments.rules import Aggregate, Term

# Where a definition sets no rule: the worst quarter of a score's range, and a change of a fifth of it.
_WORST_SHARE, _CHANGE_SHARE = 4, 5
# A top band with no upper edge is taken to run to this many times its lower one.
_OPEN_BAND_REACH = 3


@dataclass(frozen=True, eq=False)
class Measure:
    instrument: Instrument
    id: str
    rule: AttentionRule
    error: float | None = None
    """The measurement error: a change of more than this is real. It is None where that is not known."""

    @cached_property
    def score(self) -> Score | None:
        return self.instrument.scores.get(self.id)

    @cached_property
    def item(self) -> Item | None:
        return self.instrument.items.get(self.id)

    @property
    def title(self) -> str:
        return self.score.title if self.score else self.instrument.items[self.id].label

    @property
    def is_sum(self) -> bool:
        """Whether it adds its answers up, so that a blank one moves it as an answer of 0 would."""
        return self.score is not None and isinstance(self.score.rule, Aggregate) and self.score.rule.method == "sum"

    @cached_property
    def scale(self) -> str:
        """A text that is the same in two versions if their values can be compared."""
        if score := self.score:
            return f"{score.min} to {score.max}, {score.better}"
        item = self.instrument.items[self.id]
        return f"{item.type} {item.min} to {item.max} {[(each.code, str(each.value)) for each in item.options]}"

    @cached_property
    def numbers(self) -> Mapping[Any, float] | None:
        """A choice's place on its scale, by code. "Does not apply" and its like have none."""
        if self.item is None or self.item.type not in ("choice", "multiple"):
            return None
        options = self.item.options if self.item.type == "choice" else ()
        return {each.code: float(each.value) for each in options if each.value is not None and not each.does_not_apply}

    def number(self, value: Any) -> float | None:
        if self.numbers is not None:
            return self.numbers.get(value) if isinstance(value, int | str) else None
        return value if isinstance(value, int | float) else None

    @cached_property
    def ends(self) -> tuple[float, float] | None:
        source = self.score or self.instrument.items[self.id]
        low, high = source.min, source.max
        if self.numbers:
            low, high = min(self.numbers.values()), max(self.numbers.values())
        return (low, high) if low is not None and high is not None and low < high else None

    @cached_property
    def usual_ends(self) -> tuple[float, float] | None:
        """The stretch of the scale that its bands tell apart. MIDAS can reach 460, but 21 is already severe."""
        top = self.score.bands[-1] if self.score and self.score.bands else None
        if self.ends and top and top.max is None and top.min is not None and top.min > self.ends[0] >= 0:
            return self.ends[0], min(self.ends[1], _OPEN_BAND_REACH * top.min)
        return self.ends

    @cached_property
    def better(self) -> Better | None:
        """The better end. An item that does not say takes it from the score that counts it."""
        if stated := (self.score.better if self.score else None) or self.rule.better:
            return stated
        if self.rule.level:
            return self.rule.level.better
        return self._better_by_score() or self._better_by_answers()

    def badness(self, value: Any) -> float | None:
        """How far the value is from the best (0) to the worst (1). It is None where that cannot be told."""
        if self.better is None and self._counted:
            # The best answer may be in the middle, as "the right amount" is.
            term, better = self._counted
            counts = term.value(value)
            return None if counts is None else _share(float(counts), float(term.min or 0), float(term.max or 0), better)
        number = self.number(value)
        if number is None or self.better is None or self.usual_ends is None:
            return None
        return _share(number, *self.usual_ends, self.better)

    def severity(self, value: Any) -> float | None:
        """The badness as it strikes a reader. A count, such as of days lost, matters long before its limit."""
        share = self.badness(value)
        is_count = self.item is not None and self.item.type == "number" and self.better == "lower"
        return math.sqrt(share) if share and is_count else share

    def is_concerning(self, value: Any) -> bool:
        if self.rule.answers:
            return any(each in self.rule.answers for each in (value if isinstance(value, list) else [value]))
        number = self.number(value)
        return number is not None and self.rule.level is not None and self.rule.level.contains(number)

    @property
    def uses_error(self) -> bool:
        """Whether a change is judged by measurement error. Only a study's own least change comes before that."""
        return self.error is not None and not (self.rule.source == "study" and self.rule.least_change)

    @property
    def least_change(self) -> float | None:
        if self.rule.is_change or self.better is None:
            return None
        return self.error if self.uses_error else self.rule.least_change

    def counts_as_change(self, before: float, after: float) -> bool:
        if self.rule.needs_worse_band and self.score and self.score.band_of(before) == self.score.band_of(after):
            return False
        return self.is_large_change(before, after)

    def is_large_change(self, before: float, after: float) -> bool:
        if (least := self.least_change) is None:
            return False
        size = round(abs(after - before), 9)
        return size > least if self.uses_error else size >= least

    @property
    def has_rule(self) -> bool:
        """Whether it can need attention. A supplementary score restates another, so needs a rule of its own."""
        if self.score and self.score.supplementary and self.rule.source == "default":
            return False
        return bool(self.rule.level or self.rule.answers or self.least_change)

    @cached_property
    def _counted(self) -> tuple[Term, Better] | None:
        """The item as the first score with a better end counts it. A formula may count it either way."""
        for score in self.instrument.scores.values():
            if score.better and isinstance(score.rule, Aggregate) and score.rule.times > 0:
                for term in score.rule.terms:
                    if term.id == self.id and not term.is_score and term.min is not None and term.max is not None:
                        return (term, score.better) if term.min < term.max else None
        return None

    def _better_by_score(self) -> Better | None:
        if self._counted is None or self.ends is None:
            return None
        term, better = self._counted
        values = sorted(self.numbers, key=self.numbers.__getitem__) if self.numbers else [*map(int, self.ends)]
        counts = [each for value in values if (each := term.value(value)) is not None]
        if counts == sorted(counts):
            return better
        opposite: Better = "lower" if better == "higher" else "higher"
        return opposite if counts == sorted(counts, reverse=True) else None

    def _better_by_answers(self) -> Better | None:
        if self.ends is None:
            return None
        concerning = {self.number(code) for code in self.rule.answers}
        at_low, at_high = (end in concerning for end in self.ends)
        return None if at_low == at_high else "higher" if at_low else "lower"


def can_have_rule(item: Item) -> bool:
    """Whether an item's answers can be concerning. An identifying one's cannot, as analysts read the reasons too."""
    return item.type in ("choice", "multiple", "rating", "vas", "number") and not item.identifying


@lru_cache(maxsize=512)
def measures_of(instrument: Instrument) -> dict[str, Measure]:
    """The instrument's scores and then its items, by id, each with the definition's rule or the default."""
    rules = instrument.attention
    scores = {
        key: Measure(instrument, key, rules.get(key) or _default(score), score.threshold)
        for key, score in instrument.numeric_scores.items()
    }
    items = (key for key, item in instrument.questions.items() if can_have_rule(item))
    return scores | {key: Measure(instrument, key, rules.get(key) or AttentionRule()) for key in items}


def _default(score: Score) -> AttentionRule:
    """A score that states no range or no better end has no default: nothing is guessed."""
    if score.supplementary or score.better is None or score.min is None or score.max is None:
        return AttentionRule(source="default")
    span = score.max - score.min
    if score.better == "higher":
        level = Level("at_most", round(score.min + span / _WORST_SHARE, 9))
    else:
        level = Level("at_least", round(score.max - span / _WORST_SHARE, 9))
    return AttentionRule(level=level, least_change=round(span / _CHANGE_SHARE, 9), source="default")


def _share(value: float, low: float, high: float, better: Better) -> float:
    share = min(max((value - low) / (high - low), 0), 1)
    return share if better == "lower" else 1 - share
