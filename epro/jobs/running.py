"""One attempt at one job: claim it, keep its lease, record the outcome."""

import contextlib
import json
import logging
import threading
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import timedelta
from typing import Any

from django.db import Error as DatabaseFault
from django.db import connection, transaction
from django.utils import timezone

from epro.errors import Refused
from epro.jobs.models import Job, JobQuerySet
from epro.jobs.registry import HANDLERS

LEASE = timedelta(seconds=20)
FIRST_RETRY = timedelta(seconds=5)
LONGEST_RETRY = timedelta(hours=1)

logger = logging.getLogger(__name__)
_current: ContextVar[Job | None] = ContextVar("job", default=None)


def attempt(job: Job) -> bool:
    """Claim the job and run it. False if it is not due, or someone else has it."""
    claim = {"state": Job.State.RUNNING, "attempts": job.attempts + 1, "lease_until": timezone.now() + LEASE}
    if not Job.objects.claimable().filter(pk=job.pk, attempts=job.attempts).update(**claim):
        return False
    job.attempts += 1
    with _holding(job):
        outcome = _outcome(job)
    _while_ours(job).update(lease_until=None, **outcome)
    return True


def report_progress(done: int, total: int) -> None:
    """From within a job, say how far it has got. Call it between transactions, or nobody sees it until the end."""
    if job := _current.get():
        _while_ours(job).update(progress_done=done, progress_total=total)


def _while_ours(job: Job) -> JobQuerySet:
    # The attempt's number fences off a worker that stalled, lost its lease and then woke up.
    return Job.objects.filter(pk=job.pk, attempts=job.attempts, state=Job.State.RUNNING)


def _outcome(job: Job) -> dict[str, Any]:
    handler = HANDLERS.get(job.kind)
    if handler is None:
        return _failed("This version of epro does not know this kind of job.")
    if job.attempts > handler.max_attempts:
        return _failed("The worker stopped before it had finished.")
    try:
        # Run inline within a transaction, a failure must not spoil the caller's own work.
        with transaction.atomic() if connection.in_atomic_block else contextlib.nullcontext():
            result = handler(**job.payload)
        json.dumps(result, allow_nan=False)  # a result that cannot be stored is the handler's fault
    except Refused as refusal:
        return _failed(str(refusal))
    except Exception as error:
        logger.exception("Job %s failed on attempt %d of %d", job, job.attempts, handler.max_attempts)
        # Only the error's type is kept: its message may quote an answer or an address.
        message = f"Something went wrong ({type(error).__name__}). The server's log shows where."
        if job.attempts >= handler.max_attempts:
            return _failed(message)
        wait = min(FIRST_RETRY * 3 ** min(job.attempts - 1, 10), LONGEST_RETRY)
        return {"state": Job.State.DUE, "run_after": timezone.now() + wait, "error": message}
    return {"state": Job.State.DONE, "finished_at": timezone.now(), "result": result, "error": ""}


def _failed(message: str) -> dict[str, Any]:
    return {"state": Job.State.FAILED, "finished_at": timezone.now(), "error": message}


@contextlib.contextmanager
def _holding(job: Job) -> Iterator[None]:
    over = threading.Event()
    threading.Thread(target=_renew_lease, args=(job, over), name="lease", daemon=True).start()
    token = _current.set(job)
    try:
        yield
    finally:
        _current.reset(token)
        over.set()


def _renew_lease(job: Job, over: threading.Event) -> None:
    while not over.wait(LEASE.total_seconds() / 4):
        try:
            _while_ours(job).update(lease_until=timezone.now() + LEASE)
        except DatabaseFault:
            logger.warning("Could not renew the lease of job %s", job)
        finally:
            connection.close()
