"""Whether a participant is still taking part, and whether their data may still be used."""

from datetime import date

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.files.store import remove_files
from epro.studies.models import Participant
from epro.studies.staff.editing import begin_participant_edit

Status = Participant.Status


@transaction.atomic
def change_status(
    *,
    actor: Actor,
    participant: Participant,
    status: Participant.Status,
    reason: str,
    on: date | None = None,
    remove_data: bool = False,
    revision: int | None = None,
) -> Participant:
    """Changes a participant's status.

    `on` is today unless given. It works in a closed study too, because a participant may withdraw at any time.
    """
    participant = begin_participant_edit(actor, participant, revision)
    on = on or participant.today()
    if not reason.strip():
        raise Refused("Give a reason.")
    if status != Status.ACTIVE and on > participant.today():
        raise Refused("The date cannot be in the future.")
    if remove_data and status != Status.WITHDRAWN:
        raise Refused("Data can be removed only when the participant has withdrawn.")
    # Someone who withdrew their data, and is later lost or dies, has not given it back.
    stays_removed = participant.data_withdrawn and status in (Status.LOST, Status.DIED)
    new = {
        "status": status,
        "status_on": None if status == Status.ACTIVE else on,
        "data_withdrawn": remove_data or stays_removed,
    }
    old = {name: getattr(participant, name) for name in new}
    if new == old:
        raise Refused("That is already what is recorded.")
    Participant.everyone.filter(pk=participant.pk).update(**new)
    participant.visits.all().review_soon()
    if remove_data and not (participant.data_withdrawn or participant.is_test):
        remove_files(study_id=participant.study_id)  # an export that is ready, or under way, still has their answers
    record(actor, Entry("status.changed", participant, participant, old, new, reason))
    participant.refresh_from_db(fields=list(new))
    return participant
