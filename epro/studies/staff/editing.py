"""How every edit of a study or a participant begins: lock it, check the actor, and check that the form is not stale."""

from epro.audit.actors import Actor
from epro.errors import Conflict, Refused
from epro.studies.models import Participant, Study
from epro.studies.staff.access import Permission, require


def check_revision(current: int, seen: int | None) -> None:
    """Refuses a stale form. `seen` is the revision that it was made from, or None for a caller with no form."""
    if seen is not None and seen != current:
        raise Conflict("Someone else changed this after you opened it, so nothing was saved. Reload and try again.")


def begin_edit(actor: Actor, study: Study, revision: int | None = None) -> Study:
    """Begins an edit of a study, and returns a fresh copy that is held until the transaction ends."""
    study = Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    require(actor, Permission.SET_UP, study)
    check_revision(study.revision, revision)
    study.revision += 1
    study.save(update_fields=["revision"])
    return study


def refuse_in_error(participant: Participant) -> None:
    if participant.in_error_at:
        raise Refused(f"{participant.code} is marked as enrolled in error. Restore the enrolment first.")


def refuse_test(participant: Participant, instead: str) -> None:
    if participant.is_test:
        raise Refused(f"{participant.code} is a test participant. {instead}")


def begin_participant_edit(
    actor: Actor, participant: Participant, revision: int | None = None, *, even_in_error: bool = False
) -> Participant:
    """Begins an edit of a participant, their contact details or their visits, as `begin_edit` does for a study."""
    participant = participant.locked()
    require(actor, Permission.COORDINATE, participant)
    if not even_in_error:
        refuse_in_error(participant)
    check_revision(participant.revision, revision)
    participant.revision += 1
    participant.save(update_fields=["revision"])
    return participant
