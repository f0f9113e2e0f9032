"""A participant's link is their credential. It is worked out when needed, and stored nowhere."""

import base64
import hashlib
import hmac
import re

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.queries import Prepared
from epro.studies.models import Participant
from epro.studies.staff.editing import begin_participant_edit

TOKEN = re.compile(r"([a-z2-7]{16})[a-z2-7]{24}")


def token_for(participant: Participant) -> str:
    message = f"{participant.link_id}:{participant.link_generation}".encode()
    mac = hmac.digest(settings.EPRO_LINK_KEY.encode(), message, hashlib.sha256)
    return participant.link_id + base64.b32encode(mac[:15]).decode().lower()


def link_path(participant: Participant) -> str:
    return f"/p/{token_for(participant)}/"


def link_url(participant: Participant, request: HttpRequest | None = None) -> str:
    """The participant's link, on `EPRO_BASE_URL` or, without that, on the address that the request came to."""
    if request is not None and not settings.EPRO_BASE_URL:
        return request.build_absolute_uri(link_path(participant))
    return f"{settings.EPRO_BASE_URL}{link_path(participant)}"


def participant_for(token: str) -> Participant | None:
    """The participant whose link has this token. It is None for a wrong link and a revoked one alike."""
    match = TOKEN.fullmatch(token)
    return next((each for each in _with_link(match[1]) if is_token_of(each, token)), None) if match else None


def is_token_of(participant: Participant, token: str) -> bool:
    return not participant.erased_at and hmac.compare_digest(token.encode(), token_for(participant).encode())


@Prepared
def _with_link(link_id: str) -> QuerySet[Participant]:
    return Participant.everyone.select_related("study", "site", "contact").filter(link_id=link_id, in_error_at=None)


@transaction.atomic
def replace_link(*, actor: Actor, participant: Participant, reason: str) -> Participant:
    participant = begin_participant_edit(actor, participant)
    participant.link_generation += 1
    participant.save(update_fields=["link_generation"])
    record(actor, Entry("link.replaced", participant, new={"generation": participant.link_generation}, reason=reason))
    return participant
