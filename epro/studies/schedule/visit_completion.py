"""What a visit asks for, and whether it has all been given."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.queries import Prepared, attach
from epro.studies.models import Assignment, Diary, Participant, Visit


def visits_of(participant: Participant) -> list[Visit]:
    """The participant's visits in order of date, each with its timepoint and what that gives."""
    return _with_assignments(_visits(participant.pk), participant)


def visit_of(participant: Participant, pk: int) -> Visit:
    for visit in _with_assignments(_visit(participant.pk, pk), participant):
        return visit
    raise Visit.DoesNotExist


def _with_assignments(visits: list[Visit], participant: Participant) -> list[Visit]:
    timepoints = {visit.timepoint_id: visit.timepoint for visit in visits}
    attach(timepoints.values(), "assignments", _assignments(participant.study_id))
    for visit in visits:
        visit.participant, visit.timepoint = participant, timepoints[visit.timepoint_id]
    return visits


@Prepared
def _visits(participant_id: int) -> QuerySet[Visit]:
    return Visit.objects.select_related("timepoint").filter(participant=participant_id)


@Prepared
def _visit(participant_id: int, pk: int) -> QuerySet[Visit]:
    return Visit.objects.select_related("timepoint").filter(participant=participant_id, pk=pk)


@Prepared
def _assignments(study_id: int) -> QuerySet[Assignment]:
    return Assignment.objects.filter(timepoint__study=study_id)


def assignments_at(visit: Visit) -> list[Assignment]:
    """What the visit's timepoint gives at the participant's site, to every arm."""
    given = visit.timepoint.assignments.all()
    return [each for each in given if each.is_everywhere or each.holds_under(visit.participant.site.amendment)]


def diaries_of(participant: Participant) -> list[Diary]:
    """The diaries that the participant's site has."""
    diaries = _diaries(participant.study_id)
    return [each for each in diaries if each.is_everywhere or each.holds_under(participant.site.amendment)]


@Prepared
def _diaries(study_id: int) -> QuerySet[Diary]:
    return Diary.objects.filter(study=study_id)


def assigned_parts(visit: Visit) -> dict[str, set[str]]:
    """The visit's parts by instrument; an empty set is all. Parts assigned separately make one questionnaire."""
    parts: dict[str, set[str]] = {}
    for assignment in assignments_at(visit):
        if assignment.arm_id in (None, visit.participant.arm_id):
            whole = not assignment.parts or parts.get(assignment.instrument) == set()
            parts[assignment.instrument] = (
                set() if whole else {*parts.get(assignment.instrument, ()), *assignment.parts}
            )
    return parts


def is_fulfilled(visit: Visit, submitted: Mapping[str, bool]) -> bool:
    """Whether all that the visit asks for has been submitted.

    `submitted` has each instrument that was begun. A visit that waits for an arm to decide one is not fulfilled.
    """
    awaits_arm = visit.participant.arm_id is None and any(each.arm_id for each in assignments_at(visit))
    return (
        bool(submitted) and not awaits_arm and all(submitted.get(key) for key in {*submitted, *assigned_parts(visit)})
    )


def complete_fulfilled(actor: Actor, participants: Collection[Participant], reason: str) -> None:
    """Completes started visits with nothing left to ask, as no submission will. The caller holds the locks."""
    started = Visit.objects.filter(participant__in=participants, state=Visit.State.STARTED)
    submitted: dict[int, dict[str, bool]] = defaultdict(dict)
    columns = ("pk", "responses__instrument", "responses__submitted_at", "responses__voided_at")
    for pk, instrument, at, voided_at in started.values_list(*columns):
        if not voided_at:
            submitted[pk][instrument] = at is not None
    visits = started.select_related("participant__site").prefetch_related("timepoint__assignments")
    for visit in visits:
        if is_fulfilled(visit, submitted[visit.pk]):
            Visit.objects.filter(pk=visit.pk).update(state=Visit.State.COMPLETE)
            old, new = ({"visit": visit.key, "state": state} for state in (Visit.State.STARTED, Visit.State.COMPLETE))
            record(actor, Entry("visit.completed", visit.participant, visit, old, new, reason))
