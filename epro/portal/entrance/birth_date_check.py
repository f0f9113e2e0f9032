"""A study may ask for the date of birth as well as the link, so that a link in the wrong hands opens nothing."""

import contextlib
from datetime import date, datetime, timedelta

from django.conf import settings
from django.core.signing import BadSignature, TimestampSigner
from django.db import transaction

from epro.accounts.throttle import Limit
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Participant
from epro.studies.staff.access import Permission, require

TRIES = Limit("birth-dates", 5, timedelta(days=1))


def is_asked(participant: Participant) -> bool:
    """Whether to ask for the date of birth. Someone with none recorded could never give it, so their link is enough."""
    return participant.study.asks_birth_date and participant.contact.birth_date is not None


def is_right(participant: Participant, given: date) -> bool:
    """Whether the date is their date of birth. Raises `Throttled` after too many wrong ones."""
    TRIES.spend(_subject(participant))
    if given == participant.contact.birth_date:
        TRIES.clear(_subject(participant))
        return True
    if blocked_until(participant):
        with contextlib.suppress(Refused), transaction.atomic():  # a locked study takes no events
            record(participant.actor, Entry("link.blocked", participant))
    return False


def blocked_until(participant: Participant) -> datetime | None:
    return TRIES.blocked_until(_subject(participant))


@transaction.atomic
def lift_block(*, actor: Actor, participant: Participant) -> None:
    require(actor, Permission.COORDINATE, participant)
    if blocked_until(participant):
        TRIES.clear(_subject(participant))
        record(actor, Entry("link.unblocked", participant))


def new_token(participant: Participant) -> str:
    return _signer(participant).sign("")


def is_token(participant: Participant, token: str, within: timedelta) -> bool:
    try:
        _signer(participant).unsign(token, max_age=within)
    except BadSignature:
        return False
    return True


def _signer(participant: Participant) -> TimestampSigner:
    return TimestampSigner(key=settings.EPRO_LINK_KEY, salt=f"epro.second-fact:{_subject(participant)}")


def _subject(participant: Participant) -> str:
    """What tokens and the count of tries are tied to, so that a new link or a corrected date ends both."""
    return f"{participant.link_id}:{participant.link_generation}:{participant.contact.birth_date}"
