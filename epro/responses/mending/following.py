"""What follows when responses stop counting, or begin to. The caller holds their participants' locks."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from django.db.models import Q
from django.utils import timezone

from epro.audit.models import Event
from epro.audit.trail import subject_of
from epro.batching import batched
from epro.jobs.queue import enqueue
from epro.responses.entry.agenda import visit_state
from epro.responses.models import Alert, Response
from epro.responses.results.caseload import update_caseload
from epro.responses.results.series import baselines_of, key_of, series_of
from epro.responses.tasks import score_submitted
from epro.responses.timeline.order import after
from epro.studies.models import Participant, Visit
from epro.studies.participants.readers import rescore_readers


def follow(people: Mapping[int, Participant], changed: Sequence[Response]) -> None:
    """Brings visits, reminders, scores, alerts and the caseload in line with responses voided, restored or copied."""
    for visit_ids in batched({each.visit_id for each in changed if each.visit_id}):
        _settle_visits(people, visit_ids)
    _rescore([each for each in changed if each.is_submitted])
    rescore_readers(people)
    settle_alerts(people)
    # Scoring does this for the rest, outside this transaction.
    touched = {each.participant_id for each in changed if each.voided_at or not each.is_submitted}
    update_caseload([people[pk] for pk in touched])


def settle_alerts(participant_ids: Collection[int]) -> None:
    """Sets aside the open alerts on what no longer counts, and brings the rest back. A safety alert always stays."""
    theirs = Alert.with_set_aside.filter(participant__in=list(participant_ids), safety=False).open()
    baseless = Q(response__voided_at__isnull=False) | Q(participant__in_error_at__isnull=False)
    theirs.filter(baseless, set_aside=False).update(set_aside=True)
    theirs.filter(~baseless, set_aside=True).update(set_aside=False)


def _settle_visits(people: Mapping[int, Participant], visit_ids: Collection[int]) -> None:
    visits = list(Visit.objects.filter(pk__in=visit_ids).prefetch_related("timepoint__assignments"))
    here: dict[int | None, list[Response]] = defaultdict(list)
    for response in Response.objects.filter(visit__in=visit_ids).only(
        "visit", "instrument", "submitted_at", "completed_by"
    ):
        here[response.visit_id].append(response)
    missed = _missed_before([each for each in visits if each.state == Visit.State.COMPLETE], people)
    outcomes: dict[tuple[str, str], list[int]] = defaultdict(list)
    for visit in visits:
        visit.participant = people[visit.participant_id]
        if visit.pk in missed:
            visit.state, visit.missed_reason = Visit.State.MISSED, missed[visit.pk]
        elif visit.state != Visit.State.MISSED:
            visit.state = Visit.State.PENDING
        state = visit_state(visit, here[visit.pk])
        outcomes[state, visit.missed_reason if state == Visit.State.MISSED else ""].append(visit.pk)
    for (outcome, reason), ids in outcomes.items():
        Visit.objects.filter(pk__in=ids).update(state=outcome, missed_reason=reason, review_at=timezone.now())


def _missed_before(visits: Sequence[Visit], people: Mapping[int, Participant]) -> dict[int, str]:
    """Which of these visits were marked as missed until a paper completed them, each with the reason."""
    chains, ids = {people[each.participant_id].place.chain for each in visits}, {subject_of(v): v.pk for v in visits}
    events = Event.objects.filter(chain__in=chains, action__in=("visit.missed", "visit.reopened")).order_by("sequence")
    last = {subject: rest for subject, *rest in events.values_list("subject", "action", "detail__reason")}
    return {ids[each]: reason for each, (action, reason) in last.items() if each in ids and action == "visit.missed"}


def _rescore(changed: Sequence[Response]) -> None:
    """Queues the scoring of those that now count, and of any whose baseline or previous result is now another."""
    series = series_of({key_of(each) for each in changed}) if changed else {}
    stale: set[int] = set()
    compared: set[int] = set()
    for response in changed:
        others = series[key_of(response)]
        if response.voided_at is None:
            stale.add(response.pk)
        if any(part.baseline and part.id in response.parts for part in response.definition.parts):
            stale.update(each.pk for each in others if baselines_of(each, [response]))
        compared.update(each.pk for each in after(response, others)[:1])
    for ids in batched(stale):
        Response.objects.filter(pk__in=ids).update(scored_at=None)
    if stale or compared:
        enqueue(score_submitted, response_ids=sorted(stale | compared))
