"""What is known of a response, for alert rules to read."""

from collections.abc import Iterable, Sequence
from typing import Any

from epro.responses.models import Response
from epro.responses.results.series import with_baseline
from epro.responses.timeline.order import before
from instruments.alerts import Fact
from instruments.expressions.compiler import TODAY
from instruments.flow import Flow, State
from instruments.scoring import score


def known_facts(response: Response, series: Sequence[Response], facts: Iterable[Fact]) -> dict[str, Any]:
    """By key, those of `facts` that are settled. A band or an earlier value that does not exist is left out."""
    here = _settled(response, series)
    earlier = before(response, series)
    settled: dict[int, dict[str, Any]] = {}

    def value_at(other: Response, fact: Fact) -> Any:
        if other.pk not in settled:
            settled[other.pk] = _settled(other, series)
        return settled[other.pk].get(Fact(fact.name, band=fact.band).key)

    known = {TODAY: str(response.completed_on or response.participant.today())}
    for fact in facts:
        if not fact.occasion:
            if fact.key in here:
                known[fact.key] = here[fact.key]
            continue
        # A gap is passed over: a score that could not be computed must not hide a change.
        values = (value_at(other, fact) for other in (earlier if fact.occasion == "baseline" else reversed(earlier)))
        if (value := next((each for each in values if each is not None), None)) is not None:
            known[fact.key] = value
    return known


def _settled(response: Response, series: Sequence[Response]) -> dict[str, Any]:
    """In a draft, a question is settled once it has been passed, and a score once all of its questions have."""
    definition, today = response.definition, response.completed_on or response.participant.today()
    answers, parts = with_baseline(response, series)
    flow = Flow(definition, answers, parts=parts, attributes=response.attributes, today=today)
    waiting = {State.NOT_ASKED} if response.is_submitted else {State.NOT_ASKED, State.NOT_REACHED}
    values = {name: flow.answers.get(name) for name, state in flow.states.items() if state not in waiting}
    for name, result in score(definition, answers, parts=parts, attributes=response.attributes, today=today).items():
        if all(item in values for item in definition.scores[name].items):
            values[name] = result.value
            if result.band:
                values[Fact(name, band=True).key] = result.band
    return {**definition.parameters, **response.attributes, **values}
