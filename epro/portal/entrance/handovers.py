"""Lending the clinic's tablet to a patient, and ending the loan."""

import base64
import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.portal.models import Handover, HandoverQuerySet
from epro.responses.entry.agenda import answerable
from epro.studies.models import Participant, Visit
from epro.studies.participants.consent import needs_consent, require_consent, text_to_show
from epro.studies.staff.access import Permission, require


@transaction.atomic
def hand_over(*, actor: Actor, visit: Visit) -> str:
    """Lends the tablet and returns its token, which cannot be had again. A participant has one tablet at a time."""
    participant = visit.participant.locked()
    require(actor, Permission.COORDINATE, participant)
    if not any(each.visit == visit for each in answerable(participant)):
        raise Refused(f"{participant.code} has nothing to answer now at {visit.name}.")
    if needs_consent(participant) and text_to_show(participant) is None:
        require_consent(participant)
    end_handovers(actor=actor, participant=participant, ending=Handover.Ending.REPLACED)
    token = base64.b32encode(secrets.token_bytes(20)).decode().lower()
    handover = Handover.objects.create(visit=visit, token_hash=_hash(token), handed_by_id=actor.user_id)
    record(actor, Entry("tablet.handed_over", participant, handover, new={"visit": visit.key}))
    return token


@transaction.atomic
def end_handovers(*, actor: Actor, participant: Participant, ending: Handover.Ending, only: int | None = None) -> None:
    participant = participant.locked()
    if actor != participant.actor:
        require(actor, Permission.COORDINATE, participant)
    live = handovers_of(participant)
    for handover in live if only is None else live.filter(pk=only):
        handover.ending = ending
        handover.save(update_fields=["ending"])
        record(actor, Entry("tablet.ended", participant, handover, new={"ending": ending}))


def handovers_of(participant: Participant) -> HandoverQuerySet:
    return Handover.objects.live().filter(visit__participant=participant)


def handover_for(token: str) -> Handover | None:
    """The token's handover, whether or not it has ended."""
    related = (f"visit__participant__{name}" for name in ("study", "site", "contact"))
    return Handover.objects.select_related(*related).filter(token_hash=_hash(token)).first()


def keep_alive(handover: Handover) -> bool:
    """Notes that the tablet is in use. Returns False if the handover has ended, or lain idle too long."""
    return bool(Handover.objects.live().filter(pk=handover.pk).update(used_at=timezone.now()))


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
