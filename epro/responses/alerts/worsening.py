"""Whether a response's answers are worse than those that its alerts already cover."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from epro.responses.alerts.facts import Stored, by_fact
from epro.responses.models import Response
from epro.responses.timeline.change import change_of
from epro.responses.timeline.rules import Rulebook
from instruments.alerts import AlertRule, Alternative, Fact
from instruments.measures import Measure
from instruments.numbers import exact


class AnswerComparer:
    """Compares what one rule read of one response at two moments.

    The timeline says which value is worse. Where it knows no better end the rule's own `>` or `<` does, and failing
    that any other answer counts as worse, since nothing shows that it is milder.
    """

    def __init__(self, response: Response, rule: AlertRule | None) -> None:
        self._response, self._rule = response, rule

    def is_worse(self, now: Stored, held: Iterable[Alternative], covered: Sequence[Stored]) -> bool:
        """Whether a side of the rule holds on answers that none of the covered moments was as bad as."""
        present, moments = by_fact(now), [by_fact(each) for each in covered]
        for side in held:
            names = {fact.name for fact in side.facts if not fact.occasion and Fact(fact.name) in present}
            if not any(all(self.covers(name, then, present) for name in names) for then in moments):
                return True
        return False

    def covers(self, name: str, then: Mapping[Fact, Any], now: Mapping[Fact, Any]) -> bool:
        """Whether an answer or a score was at least as bad then as it is now. A blank is never worse."""
        was, given = then.get(Fact(name)), now[Fact(name)]
        if was == given or (after := self._kindest(given)) is None:
            return True
        earlier = self._kindest(was) if was else self._within_band(name, then, after)
        if earlier is None:
            return False
        if isinstance(after, list):
            return isinstance(earlier, list) and set(after) <= set(earlier)
        if measure := self._measures.get(name):
            first, second = measure.number(earlier), measure.number(after)
            if measure.better:
                return (
                    first is not None and second is not None and change_of(measure, first, second).direction != "worse"
                )
            first, second = measure.badness(earlier), measure.badness(after)
            if first is not None and second is not None:
                return second <= first
        better, low, high = self._better(name), exact(earlier), exact(after)
        if better and low is not None and high is not None:
            return high <= low if better == "lower" else high >= low
        return bool(earlier == after)

    @cached_property
    def _measures(self) -> dict[str, Measure]:
        return Rulebook(self._response.participant.study_id).measures(self._response.version.instrument)

    def _better(self, name: str) -> str | None:
        measure = self._measures.get(name)
        return (measure.better if measure else None) or (self._rule.milder_end(name) if self._rule else None)

    def _kindest(self, fact: Mapping[str, Any]) -> Any:
        """The fact's value, or the better end of its bounds, as on the timeline."""
        if bounds := fact.get("bounds"):
            return max(bounds) if self._better(fact["name"]) == "higher" else min(bounds)
        return fact["value"]

    def _within_band(self, name: str, then: Mapping[Fact, Any], after: Any) -> float | None:
        """A number to stand for a score of which an older alert kept only the band."""
        score, kept = self._response.definition.scores.get(name), then.get(Fact(name, band=True))
        band = next((each for each in score.bands if each.id == kept["value"]), None) if score and kept else None
        if band is None or band.contains(after):
            return after if band else None
        if band.min is None:
            return (band.max or 0) - 1
        return band.min + 1 if band.max is None else (band.min + band.max) / 2
