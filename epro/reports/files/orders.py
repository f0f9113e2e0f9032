"""Asking for a file, and who may have it: its owner, for as long as they can still see all that it holds."""

from typing import Any

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from epro.accounts.models import User
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.files.models import JobFile, JobFileQuerySet
from epro.jobs.files.store import GONE, LIFETIME
from epro.jobs.models import Job
from epro.jobs.queue import enqueue
from epro.jobs.registry import Handler
from epro.studies.models import Study
from epro.studies.staff.access import Access, access_to

AT_ONCE = 3
NARROWED = "Your access to this study has changed since you asked for this file. Ask for it again."


@transaction.atomic
def order_file(
    handler: Handler[...], /, *, access: Access, title: str, name: str, content_type: str, **payload: Any
) -> JobFile:
    """Orders a file, and queues the job that makes it.

    The caller checks the permission. The job gets `file_id` with the payload, and its kind is the purpose.
    """
    if access.actor.user_id is None:
        raise ValueError("A file needs a member of staff to own it.")
    if files_of(access).filter(job__in=Job.objects.unfinished()).count() >= AT_ONCE:
        raise Refused(f"You already have {AT_ONCE} files being made. Wait for one of them to finish.")
    sites = None if access.site_ids is None else sorted(access.site_ids)
    file = JobFile.objects.create(
        owner_id=access.actor.user_id,
        study_id=access.study.pk,
        purpose=handler.kind,
        scope={"permissions": sorted(access.permissions), "sites": sites, "arms": access.sees_arms},
        title=title[:200],
        name=name,
        content_type=content_type,
        expires_at=timezone.now() + LIFETIME,
    )
    file.job = enqueue(handler, file_id=file.pk, **payload)
    file.save(update_fields=["job"])
    record(access.actor, Entry("file.ordered", access.study, file, new={"purpose": file.purpose}))
    return file


def ordered(file_id: int) -> tuple[JobFile, Access]:
    """The file that a job is to make, and the access to make it with."""
    file = JobFile.objects.kept().filter(pk=file_id).first()
    if file is None:
        raise Refused(GONE)
    try:
        access = access_to(User.objects.get(pk=file.owner_id).actor, Study.objects.get(pk=file.study_id))
    except Http404:
        raise Refused(NARROWED) from None
    if not covers(access, file):
        raise Refused(NARROWED)
    return file, access


def files_of(access: Access) -> JobFileQuerySet:
    """The actor's own files in the study, newest first."""
    files = JobFile.objects.kept().filter(owner_id=access.actor.user_id or 0, study_id=access.study.pk)
    return files.select_related("job").order_by("-pk")


def covers(access: Access, file: JobFile) -> bool:
    sites = file.scope["sites"]
    return (
        access.permissions.issuperset(file.scope["permissions"])
        and (access.site_ids is None or (sites is not None and access.site_ids.issuperset(sites)))
        and (access.sees_arms or not file.scope["arms"])
    )
