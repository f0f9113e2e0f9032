"""What a locked study refuses. Every change writes an event, so `trail.record` is where it is stopped."""

from collections.abc import Sequence

from django.db import connection

from epro import moved
from epro.audit.models import Event
from epro.errors import Locked
from epro.queries import execute

MESSAGE = "The study is locked, so nothing was changed."
# These read the data, or take a copy. Printing a letter sends it, so that is not among them.
_READINGS = frozenset(
    {
        *("alert.viewed", "api.viewed", "call.viewed", "history.viewed", "link.viewed", "message.viewed"),
        *("page.viewed", "record.viewed", "summary.viewed"),
        *("consent.printed", "form.printed", "summary.printed"),
        *("file.ordered", "file.downloaded", "validation.ordered", "validation.downloaded"),
        *("record.exported", "study.exported", "trail.exported"),
    }
)
# A locked study takes these actions and no others. Care, access and a patient's rights go on.
ALLOWED = _READINGS | frozenset(
    {
        "study.unlocked",
        "alert.raised",
        "alert.worsened",
        "alert.attempted",
        "alert.acknowledged",
        "attention.reviewed",
        "participant.erased",
        "moved_answers.erased",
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
    return action in ALLOWED or moved._is_another_programs_reading(action)


def refuse_changes(events: Sequence[Event]) -> None:
    studies = {event.study_id for event in events if event.study_id and not is_allowed(event.action)}
    # Changes share this row lock, and locking the study waits for it, so none can commit afterwards.
    share = " FOR KEY SHARE" if connection.vendor == "postgresql" else ""
    for study_id in sorted(studies):
        if any(at for (at,) in execute(f"SELECT locked_at FROM studies_study WHERE id = %s{share}", [study_id])):
            raise Locked(MESSAGE)
