from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.mail.models import Hold
from epro.jobs.models import Job
from epro.jobs.nudges import nudge
from epro.operations.status.readings import failed_jobs


@transaction.atomic
def release_messages(*, actor: Actor) -> None:
    require_administrator(actor)
    reasons = list(Hold.objects.values_list("reason", flat=True))
    if not Hold.objects.all().delete()[0]:
        raise Refused("Messages are not being held.")
    record(actor, Entry("messages.released", old={"held_because": reasons}))


@transaction.atomic
def retry_job(*, actor: Actor, job: Job) -> None:
    afresh = {"state": Job.State.DUE, "attempts": 0, "run_after": timezone.now(), "finished_at": None, "error": ""}
    _settle(actor, job, "job.retried", afresh)
    transaction.on_commit(partial(nudge, job.queue))


@transaction.atomic
def dismiss_job(*, actor: Actor, job: Job) -> None:
    if not can_dismiss(job):
        raise Refused("Scoring cannot be dismissed, or those answers would never get their scores.")
    _settle(actor, job, "job.dismissed", {"result": {"dismissed": True}})


def can_dismiss(job: Job) -> bool:
    return job.kind != "responses.score"


def _settle(actor: Actor, job: Job, action: str, changes: dict[str, Any]) -> None:
    require_administrator(actor)
    if not failed_jobs().filter(pk=job.pk).update(**changes):
        raise Refused("Someone has already dealt with that job.")
    record(actor, Entry(action, subject=job, old={"kind": job.kind}))
