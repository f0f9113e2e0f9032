"""From stored answers to stored scores. Running it again changes nothing."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import Entry, record
from epro.responses.models import Response, Score
from epro.studies.models import Participant
from instruments.scoring import Result, score

Stored = dict[str, tuple[float | None, str, str]]


def baselines_of(response: Response, others: Sequence[Response]) -> dict[str, Response]:
    """By part: where the baseline answers come from that a follow-up is scored with. The earliest visit's count."""
    baseline_parts = {part.id for part in response.definition.parts if part.baseline}
    if baseline_parts.issuperset(response.parts):
        return {}
    found: dict[str, Response] = {}
    for other in sorted(others, key=lambda each: (each.visit.due_on if each.visit else each.completed_on, each.pk)):
        if other.instrument == response.instrument and other.is_submitted:
            for part in baseline_parts.intersection(other.parts).difference(response.parts):
                found.setdefault(part, other)
    return found


def results_of(response: Response, others: Sequence[Response]) -> dict[str, Result]:
    """`others` are the participant's submitted responses."""
    definition, answers = response.definition, dict(response.answers)
    baselines = baselines_of(response, others)
    for part in definition.parts:
        if baseline := baselines.get(part.id):
            answers |= {item.id: baseline.answers[item.id] for item in part.items if item.id in baseline.answers}
    parts = [*response.parts, *baselines]
    return score(definition, answers, parts=parts, attributes=response.attributes, today=response.completed_on)


@transaction.atomic
def score_responses(response_ids: Collection[int]) -> None:
    """Also scores the follow-ups that depend on them."""
    wanted = set(Response.objects.filter(pk__in=response_ids).values_list("participant_id", "instrument"))
    locked = Participant.objects.filter(pk__in={pk for pk, _ in wanted}).select_for_update(no_key=True)
    participants = {participant.pk: participant for participant in locked.order_by("pk")}
    series: dict[tuple[int, str], list[Response]] = defaultdict(list)
    rows = Response.objects.filter(participant__in=participants, instrument__in={key for _, key in wanted})
    for response in rows.submitted().with_definition().select_related("visit").prefetch_related("scores"):
        series[response.participant_id, response.instrument].append(response)

    changed: dict[Response, tuple[Stored, Stored]] = {}
    for responses in (series[key] for key in wanted):
        for response in responses:
            if response.pk in response_ids or baselines_of(response, responses):
                old = {row.key: (row.value, row.band, row.reason) for row in response.scores.all()}
                results = results_of(response, responses)
                new = {key: (result.value, result.band or "", result.reason) for key, result in results.items()}
                if new != old or response.scored_at is None:
                    response.participant = participants[response.participant_id]
                    changed[response] = (old, new)
    _store(changed)


def _store(changed: dict[Response, tuple[Stored, Stored]]) -> None:
    Score.objects.filter(response__in=[response for response, (old, _) in changed.items() if old]).delete()
    Score.objects.bulk_create(
        Score(response=response, key=key, value=value, band=band, reason=reason)
        for response, (_, new) in changed.items()
        for key, (value, band, reason) in new.items()
    )
    Response.objects.filter(pk__in=[response.pk for response in changed]).update(scored_at=timezone.now())
    entries = (
        Entry("response.scored", response.participant, response, _values(old), _values(new))
        for response, (old, new) in changed.items()
    )
    record(SYSTEM, *entries)


def _values(scores: Stored) -> dict[str, float | None]:
    return {key: value for key, (value, _, _) in scores.items()}
