"""Forms that staff complete: who may, for whom they are still wanted, and which visits have nothing else."""

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.queries import Prepared
from epro.studies.models import Assignment, Participant, Study, Timepoint, Visit
from epro.studies.models.visit import VisitQuerySet
from epro.studies.schedule.removed_visits import given_at_visit
from epro.studies.schedule.visit_completion import assignments_at
from epro.studies.staff.access import Access, Permission, require
from epro.studies.staff.editing import refuse_in_error

Status = Participant.Status
SEE_STAFF_FORMS = Permission.IDENTIFY


def staff_assignments(study: Study) -> list[Assignment]:
    return _staff_assignments(study.pk)


@Prepared
def _staff_assignments(study_id: int) -> QuerySet[Assignment]:
    return Assignment.objects.filter(timepoint__study=study_id).exclude(completed_by="")


def for_patients(study: Study, visits: VisitQuerySet) -> VisitQuerySet:
    """The visits that `is_for_patient` holds for. It costs nothing where every timepoint asks every patient."""
    if not (timepoints := [each.pk for each in _not_for_every_patient(study.pk)]):
        return visits
    staffed = {each.timepoint_id for each in staff_assignments(study)}
    doubtful = Q(timepoint__in=timepoints) & (Q(timepoint__in=staffed) | Q(state=Visit.State.PENDING))
    return visits.filter(~doubtful | Q(Exists(given_at_visit().filter(completed_by=""))))


@Prepared
def _not_for_every_patient(study_id: int) -> QuerySet[Timepoint]:
    always = Assignment.objects.filter(timepoint=OuterRef("pk"), completed_by="", arm=None, since=0, until=None)
    return Timepoint.objects.filter(~Exists(always), study=study_id)


def giving(assignment: Assignment) -> Q:
    """A filter for the visits that the assignment applies to."""
    found = Q(timepoint=assignment.timepoint_id)
    if assignment.arm_id:
        found &= Q(participant__arm=assignment.arm_id)
    if assignment.since:
        found &= Q(participant__site__amendment__gte=assignment.since)
    if assignment.until is not None:
        found &= Q(participant__site__amendment__lt=assignment.until)
    return found


def still_wanted(timepoint_ids: set[int]) -> Q:
    """A filter for the visits at which a form that these timepoints give is wanted, given the participant's status.

    What was due before someone left still is. After a death or a loss, so is the next one, which reports it.
    """
    left_on = "participant__status_on"
    sooner = Visit.objects.filter(
        participant=OuterRef("participant"),
        timepoint__in=timepoint_ids,
        due_on__gt=OuterRef(left_on),
        due_on__lt=OuterRef("due_on"),
    )
    is_next = Q(participant__status__in=[Status.DIED, Status.LOST]) & ~Q(Exists(sooner))
    wanted = Q(participant__status=Status.ACTIVE) | Q(due_on__lte=F(left_on)) | is_next
    return wanted & Q(participant__data_withdrawn=False, participant__erased_at=None)


def why_barred(visit: Visit) -> str:
    """Why no staff form can be filled in at this visit, or nothing."""
    participant = visit.participant
    if participant.study.locked_at:
        return "The study is locked."
    if participant.study_state in (Study.State.DRAFT, Study.State.CLOSED):
        return "The study is not taking answers."
    if participant.data_withdrawn:
        return f"{participant.code} withdrew their data, so no more is collected."
    if participant.status == Status.WITHDRAWN and participant.status_on and visit.due_on > participant.status_on:
        return f"{participant.code} withdrew before this was due, so it is not collected."
    return ""


def gives_arm_away(visit: Visit, instrument: str) -> bool:
    """Whether only some arms are given this form, or some of its parts."""
    return any(each.arm_id for each in assignments_at(visit) if each.instrument == instrument)


def is_for(access: Access, visit: Visit, instrument: str, role: str) -> bool:
    """Whether this member of staff is one who completes the form. A coordinator can try any, on a test."""
    if visit.participant.is_test and access.can(Permission.COORDINATE):
        return True
    return access.role in (None, role) and (access.sees_arms or not gives_arm_away(visit, instrument))


def require_completer(actor: Actor, visit: Visit, instrument: str, role: str) -> None:
    """Refuses unless the actor may fill in this staff form now. The visit's participant is locked."""
    if actor.is_patient:
        raise PermissionDenied
    if not is_for(require(actor, SEE_STAFF_FORMS, visit.participant), visit, instrument, role):
        raise PermissionDenied(f"This form is for a {role} to complete.")
    refuse_in_error(visit.participant)
    if reason := why_barred(visit):
        raise Refused(reason)
