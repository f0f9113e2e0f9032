"""What a locked study refuses. Every change writes an event, so the trail is where it is stopped."""

from collections.abc import Sequence

from django.db import connection

from epro.audit.erasures import ERASED
from epro.audit.models import Event
from epro.errors import Locked
from epro.queries import execute

MESSAGE = "The study is locked, so nothing was changed."
READING = (".viewed", ".printed", ".exported", ".downloaded", ".ordered")
ALLOWED = frozenset(
    {
        "study.unlocked",
        "alert.raised",
        "alert.acknowledged",
        ERASED,
        "participant.opted_out",
        "membership.set",
        "membership.removed",
        "link.blocked",
        "tablet.ended",
        "token.created",
        "token.revoked",
        "upload.discarded",
        "validation.made",
    }
)


def is_allowed(action: str) -> bool:
    """Printing a letter sends it, so that is no mere reading."""
    return action in ALLOWED or (action.endswith(READING) and action != "letter.printed")


def refuse_changes(events: Sequence[Event]) -> None:
    studies = {event.study_id for event in events if event.study_id and not is_allowed(event.action)}
    # Changes share this row lock, and locking the study waits for it, so none can commit afterwards.
    share = " FOR KEY SHARE" if connection.vendor == "postgresql" else ""
    for study_id in sorted(studies):
        if any(at for (at,) in execute(f"SELECT locked_at FROM studies_study WHERE id = %s{share}", [study_id])):
            raise Locked(MESSAGE)
