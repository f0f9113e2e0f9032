"""What a coordinator does to visits: mark them missed, move or reopen them, add one, or correct the start date."""

from collections.abc import Iterable, Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Participant, Study, Timepoint, Visit
from epro.studies.participants.doubts import Doubt, confirmation_entries
from epro.studies.participants.readers import rescore_readers
from epro.studies.schedule.rescheduling import Change, plan, replan
from epro.studies.schedule.visit_completion import complete_fulfilled
from epro.studies.schedule.windows import planned_visits, timepoints_of
from epro.studies.staff.editing import begin_participant_edit, check_revision
from epro.web.dates import shown_date

LONGEST_MISSED_REASON = 200


def revision_of(visits: Iterable[Visit]) -> int:
    """One number for all these visits' participants. Revisions only rise, so any edit changes their sum."""
    return sum({visit.participant_id: visit.participant.revision for visit in visits}.values())


@transaction.atomic
def mark_missed(*, actor: Actor, visits: Sequence[Visit], reason: str, revision: int | None = None) -> None:
    """Marks visits as missed, all or none. Answers already given are kept."""
    if len(reason) > LONGEST_MISSED_REASON:
        raise Refused(f"The reason can have at most {LONGEST_MISSED_REASON} characters.")
    for visit in _begin(actor, visits, reason, revision):
        _require_state(visit, Visit.State.PENDING, Visit.State.STARTED)
        _change(actor, visit, "visit.missed", reason, state=Visit.State.MISSED, missed_reason=reason)


@transaction.atomic
def reschedule(
    *, actor: Actor, visit: Visit, due_on: date, closes_on: date, reason: str, revision: int | None = None
) -> None:
    (visit,) = _begin(actor, [visit], reason, revision)
    _require_active(visit.participant)
    _require_state(visit, Visit.State.PENDING, Visit.State.STARTED)
    _check_window(due_on, closes_on)
    if (due_on, closes_on) == (visit.due_on, visit.closes_on):
        raise Refused("These are already the visit's dates.")
    visit.redated_at = timezone.now()
    _change(actor, visit, "visit.rescheduled", reason, due_on=due_on, closes_on=closes_on, moved=True)
    rescore_readers([visit.participant_id])


@transaction.atomic
def reopen(*, actor: Actor, visits: Sequence[Visit], until: date, reason: str, revision: int | None = None) -> None:
    """Reopens missed visits and closed windows, and extends open ones, all or none."""
    for visit in _begin(actor, visits, reason, revision):
        _require_active(visit.participant)
        _require_state(visit, Visit.State.PENDING, Visit.State.STARTED, Visit.State.MISSED)
        today, missed = visit.participant.today(), visit.state == Visit.State.MISSED
        if until < today:
            raise Refused(f"{shown_date(until)} has already passed for {visit.participant.code}.")
        if until < visit.closes_on or (until == visit.closes_on and not missed):
            raise Refused(f"{_name(visit)} already runs until {shown_date(visit.closes_on)}. Choose a later day.")
        was_shut = missed or visit.closes_on < today
        if was_shut:
            visit.redated_at = timezone.now()
        _change(
            actor,
            visit,
            "visit.reopened" if was_shut else "visit.extended",
            reason,
            state=Visit.State.STARTED if visit.responses.filter(completed_by="").exists() else Visit.State.PENDING,
            missed_reason="",
            closes_on=until,
            moved=visit.moved or until != visit.closes_on,
        )
        if missed:
            complete_fulfilled(actor, [visit.participant], reason)


@transaction.atomic
def add_unscheduled(
    *,
    actor: Actor,
    participant: Participant,
    timepoint: Timepoint,
    due_on: date,
    closes_on: date,
    reason: str,
    revision: int | None = None,
) -> Visit:
    """Adds an extra visit, with the instruments of a timepoint."""
    participant = _begin_for(actor, participant, reason, revision)
    _require_active(participant)
    _check_window(due_on, closes_on)
    if timepoint not in timepoints_for(participant):
        raise Refused(f"{timepoint.name} has no questionnaire for {participant.code}.")
    same = {"participant": participant, "timepoint": timepoint, "unscheduled": True}
    last = Visit.objects.filter(**same).aggregate(last=Max("occurrence", default=0))["last"]
    window = {"due_on": due_on, "closes_on": closes_on}
    visit = participant.study.visits.create(occurrence=last + 1, **same, **window)
    record(actor, Entry("visit.added", participant, visit, new={"visit": visit.key, **window}, reason=reason))
    return visit


def timepoints_for(participant: Participant) -> list[Timepoint]:
    """The timepoints that give the participant something to answer."""
    visits = planned_visits(participant, timepoints_of(participant.study))
    return list(dict.fromkeys(visit.timepoint for visit in visits))


def start_date_changes(participant: Participant, start_date: date) -> list[Change]:
    """What `correct_start_date` would do to the visits. Changes nothing."""
    corrected = copy(participant)
    corrected.start_date = start_date
    return list(plan([corrected], timepoints_of(participant.study)))


@transaction.atomic
def correct_start_date(
    *,
    actor: Actor,
    participant: Participant,
    start_date: date,
    reason: str,
    revision: int | None = None,
    confirmed: Sequence[Doubt] = (),
) -> None:
    participant = _begin_for(actor, participant, reason, revision)
    if start_date == participant.start_date:
        raise Refused("That is already the start date.")
    old, new = {"start_date": participant.start_date}, {"start_date": start_date}
    participant.start_date = start_date
    participant.save(update_fields=["start_date"])
    corrected = Entry("start_date.corrected", participant, participant, old, new, reason)
    record(actor, corrected, *confirmation_entries(participant, participant, confirmed))
    replan(actor=actor, participants=[participant], reason=reason)


def _begin_for(actor: Actor, participant: Participant, reason: str, revision: int | None = None) -> Participant:
    participant = begin_participant_edit(actor, participant, revision)
    if not reason.strip():
        raise Refused("Give a reason.")
    if participant.study.state == Study.State.CLOSED:
        raise Refused("The study is closed, so its visits cannot be changed.")
    return participant


def _begin(actor: Actor, visits: Sequence[Visit], reason: str, revision: int | None) -> list[Visit]:
    """Fresh copies of the visits. Their participants are locked in order, so two bulk actions cannot deadlock."""
    owners = {visit.participant_id: visit.participant for visit in visits}
    locked = {pk: _begin_for(actor, owners[pk], reason) for pk in sorted(owners)}
    check_revision(sum(participant.revision - 1 for participant in locked.values()), revision)
    ids = {visit.pk for visit in visits}
    fresh = list(Visit.objects.filter(pk__in=ids).select_related("timepoint"))
    if len(fresh) < len(ids):
        raise Refused("A visit has been removed from the schedule, so nothing was changed.")
    for visit in fresh:
        visit.participant = locked[visit.participant_id]
    return fresh


def _change(actor: Actor, visit: Visit, action: str, reason: str, **values: Any) -> None:
    # The missed reason may name someone, so the trail keeps it as the reason alone, where an erasure looks.
    changed = [name for name in values if values[name] != getattr(visit, name) and name != "missed_reason"]
    old = {"visit": visit.key} | {name: getattr(visit, name) for name in changed}
    new = {"visit": visit.key} | {name: values[name] for name in changed}
    Visit.objects.filter(pk=visit.pk).update(redated_at=visit.redated_at, review_at=timezone.now(), **values)
    record(actor, Entry(action, visit.participant, visit, old, new, reason))


def _name(visit: Visit) -> str:
    return f"{visit.name} of {visit.participant.code}"


def _require_state(visit: Visit, *allowed: Visit.State) -> None:
    if visit.state not in allowed:
        raise Refused(f"{_name(visit)} is already {visit.state}, so nothing was changed.")


def _require_active(participant: Participant) -> None:
    if participant.status != Participant.Status.ACTIVE:
        raise Refused(f"{participant.code} is no longer active. Change their status first.")


def _check_window(due_on: date, closes_on: date) -> None:
    if closes_on < due_on:
        raise Refused("The window cannot close before the visit is due.")
