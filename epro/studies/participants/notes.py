"""Staff notes on a participant's record. They are free text, so they are for those who may know who that is."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Note, Participant
from epro.studies.staff.access import Access, Permission, require

KEEP_NOTES = Permission.IDENTIFY
LONGEST_NOTE = 5000


def notes_for(access: Access, participant: Participant) -> QuerySet[Note]:
    """The notes that this reader may see, newest first. Someone blinded sees only what the blinded wrote."""
    notes = participant.notes.select_related("by")
    if not access.can(KEEP_NOTES):
        return notes.none()
    return notes if access.sees_arms else notes.filter(blind=True)


def may_strike(access: Access, note: Note) -> bool:
    return access.can(Permission.COORDINATE) or note.by_id == access.actor.user_id


@transaction.atomic
def add_note(*, actor: Actor, participant: Participant, text: str) -> Note:
    participant = participant.locked()
    access = require(actor, KEEP_NOTES, participant)
    if actor.user_id is None:
        raise Refused("Only a member of staff who is signed in can write a note.")
    if not 0 < len(text := text.strip()) <= LONGEST_NOTE:
        raise Refused(f"Write a note of up to {LONGEST_NOTE:,} characters.")
    just_now = participant.notes.filter(at__gt=timezone.now() - timedelta(minutes=1), struck_at=None)
    if same := just_now.filter(by=actor.user_id, text=text).first():  # the button was pressed twice
        return same
    note = participant.notes.create(by_id=actor.user_id, text=text, blind=not access.sees_arms)
    record(actor, Entry("note.added", participant, note, reason=text))  # where an erasure looks
    return note


@transaction.atomic
def strike_note(*, actor: Actor, note: Note, reason: str, struck: bool = True) -> None:
    """Strikes a note out or, if not `struck`, restores it. Its writer may, and any coordinator."""
    participant = note.participant.locked()
    if not may_strike(require(actor, KEEP_NOTES, participant), note):
        raise Refused("Only its writer or a coordinator can change a note.")
    if not reason.strip():
        raise Refused("Give a reason.")
    unchanged = participant.notes.filter(pk=note.pk, struck_at__isnull=struck)
    if not unchanged.update(struck_at=timezone.now() if struck else None):
        raise Refused(f"This note is {'already' if struck else 'not'} struck out.")
    record(actor, Entry("note.struck_out" if struck else "note.restored", participant, note, reason=reason))
