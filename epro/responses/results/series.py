"""A participant's responses to one instrument, and the answers that each is scored with."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import QuerySet

from epro.queries import Prepared, attach
from epro.responses.models import Response, Score
from epro.responses.timeline.order import place_of
from instruments.scoring import Result, score

Key = tuple[int, str]
"""A participant's id, and an instrument's key."""


def key_of(response: Response) -> Key:
    return response.participant_id, response.instrument


def series_of(keys: Collection[Key]) -> dict[Key, list[Response]]:
    """The submitted responses, in order, with their scores."""
    series: dict[Key, list[Response]] = defaultdict(list)
    participant_ids, instruments = {pk for pk, _ in keys}, {key for _, key in keys}
    found = _submitted(participant_ids, instruments)
    attach(found, "scores", _scores(participant_ids, instruments))
    for response in sorted(found, key=place_of):
        series[key_of(response)].append(response)
    return series


@Prepared
def _submitted(participant_ids: Collection[int], instruments: Collection[str]) -> QuerySet[Response]:
    rows = Response.objects.filter(participant__in=participant_ids, instrument__in=instruments)
    return rows.submitted().with_definition().select_related("visit")


@Prepared
def _scores(participant_ids: Collection[int], instruments: Collection[str]) -> QuerySet[Score]:
    return Score.objects.filter(response__participant__in=participant_ids, response__instrument__in=instruments)


def baselines_of(response: Response, others: Sequence[Response]) -> dict[str, Response]:
    """The response that gives a follow-up its baseline answers, for each part. The earliest visit's count."""
    baseline_parts = {part.id for part in response.definition.parts if part.baseline}
    if not baseline_parts or baseline_parts.issuperset(response.parts):
        return {}
    found: dict[str, Response] = {}
    for other in sorted(others, key=place_of):
        if other.instrument == response.instrument and other.is_submitted:
            for part in baseline_parts.intersection(other.parts).difference(response.parts):
                found.setdefault(part, other)
    return found


def with_baseline(response: Response, others: Sequence[Response]) -> tuple[dict[str, Any], list[str]]:
    """The answers and the parts, its baseline's included."""
    answers, baselines = dict(response.answers), baselines_of(response, others)
    for part in response.definition.parts:
        if baseline := baselines.get(part.id):
            answers |= {item.id: baseline.answers[item.id] for item in part.items if item.id in baseline.answers}
    return answers, [*response.parts, *baselines]


def results_of(response: Response, others: Sequence[Response]) -> dict[str, Result]:
    """The response's scores. `others` are the participant's submitted responses."""
    answers, parts = with_baseline(response, others)
    return score(response.definition, answers, parts=parts, **setting_of(response))


def setting_of(response: Response) -> dict[str, Any]:
    """All but the answers and parts that the response's formulas read, as `score` and `bounds_of` take it."""
    return {
        "attributes": response.attributes,
        "current": response.current,
        "today": response.completed_on or response.participant.today(),
        "now": response.now if response.definition.uses_now else None,
    }
