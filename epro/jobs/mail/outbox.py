"""Queueing mail and delivering it. Neither needs the broker or a worker."""

import logging
import math
import time
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from epro.errors import Refused
from epro.jobs.mail import smtp
from epro.jobs.mail.composers import COMPOSERS, Composer, Postponed, Unwanted
from epro.jobs.mail.models import Hold, Mail

LEASE = timedelta(minutes=5)
RETRIES = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 180)]

logger = logging.getLogger(__name__)


def post(
    composer: Composer, /, *, key: str, bulk: bool = False, expires_at: datetime | None = None, **ids: int | str
) -> Mail:
    """Queue mail in the caller's transaction. A key that is already there gives that same row."""
    fields = {"composer": composer.name, "ids": ids, "bulk": bulk, "expires_at": expires_at}
    return Mail.objects.get_or_create(key=key, defaults=fields)[0]


def stoppage() -> str:
    """Why all mail is waiting, or nothing."""
    if problem := smtp.server_problem():
        return problem
    hold = Hold.objects.first()
    return f"All mail is held until an administrator releases it. {hold.reason}" if hold else ""


def deliver(mail: Mail) -> bool:
    """Tries to send the mail now, in this process and outside any transaction. False means it is not ours to send."""
    if stoppage():
        return False
    lease = timezone.now() + LEASE
    row = Mail.objects.filter(pk=mail.pk)
    claim = {"state": Mail.State.SENDING, "attempts": mail.attempts + 1, "send_after": lease}
    if not row.claimable().filter(attempts=mail.attempts).update(**claim):
        return False
    mail.attempts += 1
    outcome = _attempt(mail)
    row.filter(state=Mail.State.SENDING, send_after=lease).update(**outcome)
    for name, value in outcome.items():
        setattr(mail, name, value)
    return True


def deliver_due(seconds: float = math.inf) -> None:
    """Send what is due, starting nothing new after `seconds`."""
    end = time.monotonic() + seconds
    while not stoppage() and (batch := list(Mail.objects.claimable().order_by("bulk", "send_after", "pk")[:20])):
        for mail in batch:
            deliver(mail)
            if time.monotonic() > end:
                return


def _attempt(mail: Mail) -> dict[str, Any]:
    if mail.expires_at and mail.expires_at <= timezone.now():
        return _finished(Mail.State.CANCELLED, "It was out of date before it could be sent.")
    if mail.attempts > len(RETRIES) + 1:
        return _finished(Mail.State.FAILED, "The server stopped while sending it.")
    try:
        smtp.send(COMPOSERS[mail.composer].compose(**mail.ids), mail.message_id)
    except Unwanted as reason:
        return _finished(Mail.State.CANCELLED, str(reason))
    except Postponed as delay:
        return _waiting(str(delay), delay.until) | {"attempts": mail.attempts - 1}
    except Refused as refusal:
        return _finished(Mail.State.FAILED, str(refusal))
    except smtp.Undelivered as fault:
        return _finished(Mail.State.FAILED, str(fault)) if fault.permanent else _backed_off(mail, str(fault))
    except Exception as error:
        logger.exception("Mail %s could not be composed", mail)
        return _backed_off(mail, f"Something went wrong ({type(error).__name__}). The server's log shows where.")
    return _finished(Mail.State.SENT, "")


def _backed_off(mail: Mail, cause: str) -> dict[str, Any]:
    if mail.attempts > len(RETRIES):
        return _finished(Mail.State.FAILED, cause)
    return _waiting(cause, timezone.now() + RETRIES[mail.attempts - 1])


def _waiting(cause: str, until: datetime) -> dict[str, Any]:
    return {"state": Mail.State.WAITING, "cause": cause, "send_after": until}


def _finished(state: Mail.State, cause: str) -> dict[str, Any]:
    return {"state": state, "cause": cause, "finished_at": timezone.now()}
