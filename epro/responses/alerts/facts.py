"""What is known of a response, for alert rules to read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from epro.responses.models import Response
from epro.responses.results.series import setting_of, with_baseline
from epro.responses.timeline.order import before
from epro.responses.timeline.tracks import Reading
from instruments.alert_ranges import holding
from instruments.alerts import AlertRule, Alternative, Fact
from instruments.attention import AttentionRule
from instruments.bounds import bounds_of
from instruments.expressions.compiler import NOW, TODAY
from instruments.flow import Flow, State
from instruments.measures import Measure
from instruments.scoring import score

Stored = list[dict[str, Any]]
"""Facts as an alert keeps them. Each has `name`, `occasion`, `band` and `value`, and a score may have `bounds`."""


class Evidence:
    """The facts that some rules read of one response. `series` is the participant's submitted responses."""

    def __init__(self, response: Response, series: Sequence[Response], facts: Iterable[Fact]) -> None:
        self.response, self._series = response, series
        self._settled: dict[int, dict[str, Any]] = {}
        self.known: dict[str, Any] = {TODAY: str(response.completed_on or response.participant.today())}
        """The settled facts, by key. A band or an earlier value that does not exist is left out."""
        if now := response.now:
            self.known[NOW] = str(now)
        self.bounds: dict[str, tuple[float, float]] = {}
        """The range of each settled score that could not be computed, where one can be proved."""
        self.searched: dict[Fact, list[Response]] = {}
        """The earlier responses that were looked at for a fact. If it is known, the last of them gave it."""
        for fact in _with_scores(facts):
            if fact.occasion:
                self._look_back(fact)
            elif fact.key in (here := self.values_at(response)):
                self.known[fact.key] = here[fact.key]
                is_unscorable = here[fact.key] is None and fact.name in response.definition.scores
                if is_unscorable and (bounds := self.bounds_of(fact.name)):
                    self.bounds[fact.name] = bounds

    def holding(self, rule: AlertRule) -> list[Alternative]:
        """The sides of the rule that hold, whatever any missing answers are."""
        return holding(self.response.definition, rule, self.known, self.bounds)

    def stored(self, facts: Iterable[Fact]) -> Stored:
        """These facts as an alert keeps them: with the score behind each band, and with no identifying answer."""
        definition = self.response.definition
        kept = {
            *definition.numeric_scores,
            *(item.id for item in definition.questions.values() if not item.identifying),
        }
        return [
            {"name": fact.name, "occasion": fact.occasion, "band": fact.band, "value": self.known.get(fact.key)}
            | ({"bounds": list(self.bounds[fact.key])} if fact.key in self.bounds else {})
            for fact in _with_scores(facts)
            if fact.name in kept
        ]

    def values_at(self, response: Response) -> dict[str, Any]:
        """The settled answers, scores and bands of this response or an earlier one."""
        if response.pk not in self._settled:
            self._settled[response.pk] = _settled(response, self._series)
        return self._settled[response.pk]

    def bounds_of(self, key: str) -> tuple[float, float] | None:
        """The least and the most that one of the response's scores can be, whatever it still lacks."""
        flow, setting = _flow(self.response, self._series)
        return bounds_of(self.response.definition, key, flow.answers, **setting)

    def is_comparable(self, other: Response, name: str) -> bool:
        """Whether the timeline would compare the two responses' values: they share a scale and a baseline."""
        if name not in other.definition.scores and name not in other.definition.items:
            return False
        now, then = (
            Reading(each, Measure(each.definition, name, AttentionRule()), None, self._series)
            for each in (self.response, other)
        )
        return now.measure.scale == then.measure.scale and now.baselines == then.baselines

    def _look_back(self, fact: Fact) -> None:
        earlier = before(self.response, self._series)
        self.searched[fact] = []
        for other in earlier if fact.occasion == "baseline" else reversed(earlier):
            self.searched[fact].append(other)
            # A gap is passed over: a score that could not be computed must not hide a change.
            if self.is_comparable(other, fact.name) and (value := self.values_at(other).get(fact.name)) is not None:
                if not fact.band:
                    self.known[fact.key] = value
                elif band := self.response.definition.scores[fact.name].band_of(value):
                    self.known[fact.key] = band.id
                return


def known_facts(response: Response, series: Sequence[Response], facts: Iterable[Fact]) -> dict[str, Any]:
    """The settled ones among `facts`, by key. A band or an earlier value that does not exist is left out."""
    wanted = list(facts)
    keys = {TODAY, *(fact.key for fact in wanted)}
    return {key: value for key, value in Evidence(response, series, wanted).known.items() if key in keys}


def by_fact(stored: Stored) -> dict[Fact, Mapping[str, Any]]:
    return {Fact(each["name"], each["occasion"], each["band"]): each for each in stored}


def _with_scores(facts: Iterable[Fact]) -> list[Fact]:
    return list(dict.fromkeys(each for fact in facts for each in (fact, Fact(fact.name, fact.occasion))))


def _flow(response: Response, series: Sequence[Response]) -> tuple[Flow, dict[str, Any]]:
    """The skip logic with the baseline's answers included, and the setting that the response is scored in."""
    answers, parts = with_baseline(response, series)
    setting: dict[str, Any] = {"parts": parts, **setting_of(response)}
    asking = {key: value for key, value in setting.items() if key != "current"}
    return Flow(response.definition, answers, **asking), setting


def _settled(response: Response, series: Sequence[Response]) -> dict[str, Any]:
    """In a draft, a question is settled once it has been passed, and a score once all of its questions have."""
    definition, (flow, setting) = response.definition, _flow(response, series)
    waiting = {State.NOT_ASKED} if response.is_submitted else {State.NOT_ASKED, State.NOT_REACHED}
    values = {name: flow.answers.get(name) for name, state in flow.states.items() if state not in waiting}
    for name, result in score(definition, flow.answers, **setting).items():
        if all(item in values for item in definition.scores[name].items):
            values[name] = result.value
            if result.band:
                values[Fact(name, band=True).key] = result.band
    return {**definition.parameters, **response.attributes, **response.current, **values}
