"""Asking for work, and running it without a worker."""

import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from epro.jobs import nudges
from epro.jobs.models import Job
from epro.jobs.registry import Handler
from epro.jobs.running import attempt, report_progress

__all__ = ["enqueue", "report_progress", "run_due", "run_now"]


def enqueue(handler: Handler[...], /, *, key: str = "", run_after: datetime | None = None, **payload: Any) -> Job:
    """Record a job in the caller's transaction. A kind and key already there (until pruned) give that same job."""
    fields = {"queue": handler.queue, "payload": payload, "run_after": run_after or timezone.now()}
    if key:
        job, _ = Job.objects.get_or_create(kind=handler.kind, key=key, defaults=fields)
    else:
        job = Job.objects.create(kind=handler.kind, **fields)

    def nudge_worker() -> None:
        nudges.nudge(handler.queue)

    if job.state == Job.State.DUE:
        transaction.on_commit(nudge_worker)
    return job


def run_now(job: Job) -> Job:
    """Run a due job here, or wait for the worker that got to it first. The job's state then tells how it went."""
    while True:
        attempt(job)
        job.refresh_from_db()
        if job.state != Job.State.RUNNING:
            return job
        time.sleep(0.05)


def run_due(queue: str | None = None) -> int:
    """Run everything that is due here, including what those jobs ask for in turn. Returns how many ran."""
    return sum(1 for _ in work_through(queue))


def work_through(queue: str | None) -> Iterator[Job]:
    """Attempt due jobs, oldest first, yielding after each."""
    jobs = Job.objects.filter(queue=queue) if queue else Job.objects.all()
    while batch := list(jobs.claimable().order_by("run_after", "pk")[:20]):
        yield from filter(attempt, batch)
