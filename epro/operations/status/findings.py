"""What the readings mean, in words for an administrator."""

import functools
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

from django.conf import settings
from django.utils.timesince import timesince

from epro.documents.fonts import printing_problem
from epro.jobs.mail import outbox
from epro.jobs.mail.models import Mail
from epro.jobs.registry import HEAVY, URGENT
from epro.operations.backup.saving import passphrase_problem
from epro.operations.models import BACKUP, SCHEDULER
from epro.operations.status.readings import Readings, failed_jobs

# In seconds: how long each may take before it counts as trouble.
PATIENCE, MAIL_PATIENCE, BACKUP_PATIENCE = 60, 15 * 60, 48 * 3600

Verdict = tuple[bool | None, str]


class Finding(NamedTuple):
    part: str
    well: bool | None
    """Whether the part is working. It is None where the part is not in use, and need not be."""
    text: str


def _ago(moment: datetime, readings: Readings) -> str:
    return "less than a minute ago" if readings.age(moment) < 60 else f"{timesince(moment, readings.now, depth=1)} ago"


def _start(command: str) -> str:
    return f"Start `epro {command}` on the server." if settings.REDIS_URL else "Restart epro on the server."


def _scheduler(readings: Readings) -> Verdict:
    seen = readings.seen.get(SCHEDULER)
    if seen and readings.age(seen) < PATIENCE:
        return True, "Running."
    state = f"It has stopped: it was last seen {_ago(seen, readings)}." if seen else "It has not started."
    return False, f"{state} No invitations, reminders or alerts are being emailed. {_start('beat')}"


def _worker(queue: str, effect: str, readings: Readings) -> Verdict:
    since, seen = readings.waiting_since(queue), readings.seen.get(queue)
    if readings.is_busy(queue):
        return True, "Working on a job."
    if since and readings.age(since) > PATIENCE:
        advice = _start(f"worker --queues {queue}")
        return False, f"It has stopped: work that was due {_ago(since, readings)} still waits. {effect} {advice}"
    return True, "No work is overdue." + (f" Last seen {_ago(seen, readings)}." if seen else "")


def _redis(readings: Readings) -> Verdict:
    if not settings.REDIS_URL:
        return None, "This installation does not need it."
    if readings.redis_answers:
        return True, "Running."
    return False, "Redis does not answer. Patients can still answer and nothing is lost, but scores and files wait."


def _scores(readings: Readings) -> Verdict:
    since = readings.unscored_since
    if since and readings.age(since) > PATIENCE:
        return False, f"A questionnaire submitted {_ago(since, readings)} waits for its scores. Its answers are safe."
    return True, "Up to date."


def _mail(readings: Readings) -> Verdict:
    waiting = f"Messages waiting: {readings.unsent.count():,}."
    if reason := outbox.stoppage():
        if settings.EPRO_DEMO and not readings.hold:
            return None, f"The demo sends no email. A real installation needs a mail server. {waiting}"
        return False, f"No email is being sent. {reason} {waiting}"
    if stuck := readings.unsent.filter(state=Mail.State.WAITING, attempts__gt=0).order_by("send_after").last():
        return False, f"Some email could not be sent, and will be tried again. {stuck.cause} {waiting}"
    if (since := readings.mail_due_since) and readings.age(since) > MAIL_PATIENCE:
        return False, f"Email that was due {_ago(since, readings)} has not gone. {waiting}"
    failed = f" Given up on: {readings.failed_mail:,}. Coordinators see those under Messages."
    return True, waiting + (failed if readings.failed_mail else "")


def _jobs(_: Readings) -> Verdict:
    count = failed_jobs().count()
    return not count, f"{count:,} {'has' if count == 1 else 'have'} failed." if count else "None has failed."


@functools.cache
def _printing_problem() -> str:
    return printing_problem()  # it is slow, and new fonts need a restart anyway


def _printing(_: Readings) -> Verdict:
    return not _printing_problem(), _printing_problem() or "The fonts are installed."


def _backup(readings: Readings) -> Verdict:
    if problem := passphrase_problem():
        return False, problem
    if made := readings.seen.get(BACKUP):
        return readings.age(made) < BACKUP_PATIENCE, f"The last was made {_ago(made, readings)}."
    if settings.EPRO_DEMO:
        return None, "None has been made. The demo needs none, but a real installation does."
    return False, "None has been made."


CHECKS: dict[str, tuple[str, Callable[[Readings], Verdict]]] = {
    "scheduler": ("Scheduler", _scheduler),
    URGENT: ("Worker for scores", functools.partial(_worker, URGENT, "Answers are saved, but not scored.")),
    HEAVY: ("Worker for files", functools.partial(_worker, HEAVY, "Imports, exports and batches of PDFs wait.")),
    "redis": ("Redis", _redis),
    "scores": ("Scores", _scores),
    "mail": ("Email", _mail),
    "jobs": ("Jobs", _jobs),
    "printing": ("PDFs", _printing),
    "backup": ("Backups", _backup),
}


def findings(readings: Readings, only: str | None = None) -> list[Finding]:
    return [Finding(part, *check(readings)) for key, (part, check) in CHECKS.items() if only in (None, key)]
