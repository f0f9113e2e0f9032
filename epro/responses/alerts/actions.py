"""What staff do with an alert."""

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.responses.alerts.raising import cover_present_answers
from epro.responses.alerts.reading import SEE_ALERTS
from epro.responses.models import Alert, Attempt
from epro.studies.staff.access import Permission, require

MAX_NOTE = 5000
_CLOSED = "This alert has already been acknowledged, so your note was not saved."


def view_alert(*, actor: Actor, alert: Alert) -> None:
    require(actor, SEE_ALERTS, alert.participant)
    record(actor, Entry("alert.viewed", alert.participant, alert))


@transaction.atomic
def acknowledge(*, actor: Actor, alert: Alert, note: str, seen: int | None = None) -> None:
    """Closes an alert, whatever the state of the study or of the participant.

    `seen` is how many of its worsenings the clinician was shown. If there are now more, it stays open.
    """
    participant = alert.participant.locked()
    require(actor, Permission.ACKNOWLEDGE, participant)
    if actor.user_id is None:
        raise Refused("Only a clinician who is signed in can acknowledge an alert.")
    if not (note := _checked(note)):
        raise Refused("Write a note of what was done.")
    alert = _still_open(alert)
    if seen is not None and seen != len(alert.worsenings):
        raise Conflict(
            "The answer got worse after you opened this page, so the alert is still open. "
            "Read it again before you acknowledge it. Your note is kept below."
        )
    if alert.safety:
        cover_present_answers(alert)
    closing = {"acknowledged_at": timezone.now(), "acknowledged_by": actor.user_id, "note": note, "remind_at": None}
    if not Alert.objects.open().filter(pk=alert.pk).update(**closing):
        raise Conflict(_CLOSED)
    record(actor, Entry("alert.acknowledged", participant, alert, reason=note))


@transaction.atomic
def record_attempt(*, actor: Actor, alert: Alert, note: str = "") -> Attempt:
    """Records that someone tried to reach the patient and got no answer. The alert and its reminders go on."""
    participant = alert.participant.locked()
    require(actor, SEE_ALERTS, participant)
    if actor.user_id is None:
        raise Refused("Only a member of staff who is signed in can record an attempt.")
    attempt = Attempt.objects.create(alert=_still_open(alert), by_id=actor.user_id, note=_checked(note))
    record(actor, Entry("alert.attempted", participant, alert, reason=attempt.note))
    return attempt


def _checked(note: str) -> str:
    if len(note := note.strip()) > MAX_NOTE:
        raise Refused(f"A note can be at most {MAX_NOTE:,} characters long.")
    return note


def _still_open(alert: Alert) -> Alert:
    """The alert, read again under the participant's lock."""
    if found := Alert.objects.open().filter(pk=alert.pk).first():
        return found
    raise Conflict(_CLOSED)
