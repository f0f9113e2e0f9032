"""What staff do with an alert."""

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.responses.alerts.reading import SEE_ALERTS
from epro.responses.models import Alert
from epro.studies.staff.access import Permission, require

MAX_NOTE = 5000


def view_alert(*, actor: Actor, alert: Alert) -> None:
    require(actor, SEE_ALERTS, alert.participant)
    record(actor, Entry("alert.viewed", alert.participant, alert))


@transaction.atomic
def acknowledge(*, actor: Actor, alert: Alert, note: str) -> None:
    """The state of the study and of the participant never stands in its way."""
    participant = alert.participant.locked()
    require(actor, Permission.ACKNOWLEDGE, participant)
    if actor.user_id is None:
        raise Refused("Only a clinician who is signed in can acknowledge an alert.")
    if not (note := note.strip()):
        raise Refused("Write a note of what was done.")
    if len(note) > MAX_NOTE:
        raise Refused(f"A note can be at most {MAX_NOTE:,} characters long.")
    closing = {"acknowledged_at": timezone.now(), "acknowledged_by": actor.user_id, "note": note, "remind_at": None}
    if not Alert.objects.open().filter(pk=alert.pk).update(**closing):
        raise Conflict("This alert has already been acknowledged, so your note was not saved.")
    record(actor, Entry("alert.acknowledged", participant, alert, reason=note))
