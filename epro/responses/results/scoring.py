"""From stored answers to stored scores. Running it again changes nothing."""

from collections.abc import Collection, Iterator
from functools import cache

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import Entry, record
from epro.queries import Prepared, insert_all, update_all
from epro.responses.alerts.raising import raise_scored_alerts
from epro.responses.models import Response, Score
from epro.responses.results.caseload import update_caseload
from epro.responses.results.series import baselines_of, key_of, results_of, series_of
from epro.responses.sources.protection import Guarded, guarded_in
from epro.responses.sources.rereading import reread

Stored = dict[str, tuple[float | None, str, str, str]]
"""By score: its value, band, reason and text."""
WORDED = "results.worded"
_REREAD = "What it reads from elsewhere changed"


@transaction.atomic
def score_responses(response_ids: Collection[int]) -> None:
    """Scores the responses, and any that use them as baseline or read them, and raises the alerts that follow."""
    named = _with_participants_locked(response_ids)
    wanted, participants = set(map(key_of, named)), {each.participant_id: each.participant for each in named}
    stale = reread({each.participant_id: each.participant for each in named if each.is_read})
    if readers := stale.difference(response_ids):
        wanted.update(Response.objects.filter(pk__in=readers).values_list("participant", "instrument"))
        response_ids = {*response_ids, *readers}
    found = series_of(wanted)
    series = {key: found[key] for key in wanted}

    changed: dict[Response, tuple[Stored, Stored]] = {}
    for responses in series.values():
        for response in responses:
            response.participant = participants[response.participant_id]
            if response.pk in response_ids or baselines_of(response, responses):
                old = {row.key: (row.value, row.band, row.reason, row.text) for row in response.scores.all()}
                results = results_of(response, responses)
                new = {key: (each.value, each.band or "", each.reason, each.text) for key, each in results.items()}
                if new != old or response.scored_at is None:
                    changed[response] = (old, new)
    former = {response.pk: _values(old) for response, (old, _) in changed.items() if response.scored_at is None}
    former |= {each.pk: _values(changed[each][0]) for each in changed if each.pk in readers}
    _store(changed, readers)
    update_caseload({response.participant for response in changed})
    raise_scored_alerts({*response_ids, *(response.pk for response in changed)}, series, former)


@Prepared
def _with_participants_locked(response_ids: Collection[int]) -> QuerySet[Response]:
    responses = Response.objects.filter(pk__in=response_ids).select_related("participant")
    locking = responses.select_for_update(of=["participant"], no_key=True).order_by("participant_id")
    reading = Response.objects.filter(participant=OuterRef("participant"), sources__isnull=False)
    return locking.only("instrument", "participant").annotate(is_read=Exists(reading))  # type: ignore[no-redef]


def _store(changed: dict[Response, tuple[Stored, Stored]], readers: Collection[int]) -> None:
    if rescored := [response for response, (old, _) in changed.items() if old]:
        Score.objects.filter(response__in=rescored).delete()
    insert_all(
        [
            Score(response=response, key=key, value=value, band=band, reason=reason, text=text)
            for response, (_, new) in changed.items()
            for key, (value, band, reason, text) in new.items()
        ]
    )
    update_all(list(changed), scored_at=timezone.now())
    guarded = cache(guarded_in)
    entries = []
    for response, (old, new) in changed.items():
        reason = _REREAD if response.pk in readers else ""
        entries.append(Entry("response.scored", response.participant, response, _values(old), _values(new), reason))
        if any(text for *_, text in (*old.values(), *new.values())):
            entries += _worded(response, old, new, guarded(response.version.instrument, response.participant.study_id))
    record(SYSTEM, *entries)


def _worded(response: Response, old: Stored, new: Stored, guarded: Guarded) -> Iterator[Entry]:
    """The changes to text results. One that tells the arm is left out, as the trail is also for those blind to it."""
    before, after = ({key: text for key, (*_, text) in each.items() if text} for each in (old, new))
    changed = [key for key in before | after if before.get(key) != after.get(key) and key not in guarded.arm]
    for identifying in (False, True):
        if keys := [key for key in changed if (key in guarded.identifying) == identifying]:
            was, now = ({key: each[key] for key in keys if key in each} for each in (before, after))
            yield Entry(WORDED, response.participant, response, was, now, identifying=identifying)


def _values(scores: Stored) -> dict[str, float | None]:
    return {key: value for key, (value, *_) in scores.items()}
