"""From stored answers to stored scores. Running it again changes nothing."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import Entry, record
from epro.queries import Prepared, insert_all, update_all
from epro.responses.alerts.raising import raise_scored_alerts
from epro.responses.models import Response, Score
from epro.responses.results.caseload import update_caseload
from epro.responses.results.series import baselines_of, key_of, results_of, series_of

Stored = dict[str, tuple[float | None, str, str]]


@transaction.atomic
def score_responses(response_ids: Collection[int]) -> None:
    """Scores the responses and the follow-ups that depend on them, and raises the alerts that follow."""
    named = _with_participants_locked(response_ids)
    wanted, participants = set(map(key_of, named)), {each.participant_id: each.participant for each in named}
    found = series_of(wanted)
    series = {key: found[key] for key in wanted}

    changed: dict[Response, tuple[Stored, Stored]] = {}
    for responses in series.values():
        for response in responses:
            response.participant = participants[response.participant_id]
            if response.pk in response_ids or baselines_of(response, responses):
                old = {row.key: (row.value, row.band, row.reason) for row in response.scores.all()}
                results = results_of(response, responses)
                new = {key: (result.value, result.band or "", result.reason) for key, result in results.items()}
                if new != old or response.scored_at is None:
                    changed[response] = (old, new)
    former = {response.pk: _values(old) for response, (old, _) in changed.items() if response.scored_at is None}
    _store(changed)
    update_caseload({response.participant for response in changed})
    raise_scored_alerts({*response_ids, *(response.pk for response in changed)}, series, former)


@Prepared
def _with_participants_locked(response_ids: Collection[int]) -> QuerySet[Response]:
    responses = Response.objects.filter(pk__in=response_ids).select_related("participant")
    locking = responses.select_for_update(of=["participant"], no_key=True).order_by("participant_id")
    return locking.only("instrument", "participant")


def _store(changed: dict[Response, tuple[Stored, Stored]]) -> None:
    if rescored := [response for response, (old, _) in changed.items() if old]:
        Score.objects.filter(response__in=rescored).delete()
    insert_all(
        [
            Score(response=response, key=key, value=value, band=band, reason=reason)
            for response, (_, new) in changed.items()
            for key, (value, band, reason) in new.items()
        ]
    )
    update_all(list(changed), scored_at=timezone.now())
    entries = (
        Entry("response.scored", response.participant, response, _values(old), _values(new))
        for response, (old, new) in changed.items()
    )
    record(SYSTEM, *entries)


def _values(scores: Stored) -> dict[str, float | None]:
    return {key: value for key, (value, _, _) in scores.items()}
