"""What a visit asks for, and whether it has all been given."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from django.db.models import Q, QuerySet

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


def staff_roles(visit: Visit) -> dict[str, str]:
    """The visit's staff forms: the role that completes each, by instrument."""
    given = (each for each in assignments_at(visit) if each.completed_by)
    return {each.instrument: each.completed_by for each in given if each.arm_id in (None, visit.participant.arm_id)}


def is_staff_only(visit: Visit) -> bool:
    """Whether the visit has staff forms, and nothing for the patient in any arm that they are or may be in."""
    given = assignments_at(visit)
    if not any(each.completed_by for each in given):
        return False
    arm_id = visit.participant.arm_id
    return not any(arm_id is None or each.arm_id in (None, arm_id) for each in given if not each.completed_by)


def decides_state(visit: Visit, instrument: str, completed_by: str) -> bool:
    """Whether a response bears on its visit's state. That is the patient's, unless the visit is for staff alone."""
    return not completed_by or is_staff_only(visit) or instrument in _awaited(visit)


def _awaited(visit: Visit) -> set[str]:
    return assigned_parts(visit).keys() - (visit.not_done if is_staff_only(visit) else staff_roles(visit)).keys()


def is_fulfilled(visit: Visit, submitted: Mapping[str, bool]) -> bool:
    """Whether all that the visit asks for has been submitted.

    `submitted` has each instrument that was begun. A visit that waits for an arm to decide one is not fulfilled.
    """
    deciding = (each for each in assignments_at(visit) if not each.completed_by or is_staff_only(visit))
    awaits_arm = visit.participant.arm_id is None and any(each.arm_id for each in deciding)
    return bool(submitted) and not awaits_arm and all(submitted.get(key) for key in {*submitted, *_awaited(visit)})


def complete_fulfilled(actor: Actor, participants: Collection[Participant], reason: str) -> None:
    """Completes begun visits with nothing left to ask, as no submission will. The caller holds the locks."""
    theirs = Visit.objects.filter(participant__in=participants)
    # A staff form leaves its visit pending, but decides it once the patient is asked nothing there.
    by_staff = theirs.filter(state=Visit.State.PENDING, responses__completed_by__gt="").values("pk")
    started = theirs.filter(Q(state=Visit.State.STARTED) | Q(pk__in=by_staff))
    begun: dict[int, list[tuple[str, str, bool]]] = defaultdict(list)
    columns = (f"responses__{name}" for name in ("instrument", "completed_by", "submitted_at", "voided_at"))
    for pk, instrument, role, at, voided_at in started.values_list("pk", *columns):
        if not voided_at:
            begun[pk].append((instrument, role, at is not None))
    visits = started.select_related("participant__site").prefetch_related("timepoint__assignments")
    for visit in visits:
        if is_fulfilled(visit, {key: sent for key, role, sent in begun[visit.pk] if decides_state(visit, key, role)}):
            Visit.objects.filter(pk=visit.pk).update(state=Visit.State.COMPLETE)
            old, new = ({"visit": visit.key, "state": state} for state in (visit.state, Visit.State.COMPLETE))
            record(actor, Entry("visit.completed", visit.participant, visit, old, new, reason))
