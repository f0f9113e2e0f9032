"""A backup for the browser. It is always encrypted, with a passphrase that only the server's keeper has."""

from collections.abc import Iterator

from django.db import transaction
from django.utils import timezone

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.files import store
from epro.jobs.files.models import JobFile
from epro.jobs.queue import enqueue
from epro.operations.backup import tasks
from epro.operations.models import BACKUP, Sighting

NO_STUDY = 0


def latest_backup(actor: Actor) -> JobFile | None:
    files = JobFile.objects.kept().filter(study_id=NO_STUDY, purpose=tasks.make_backup.kind)
    return files.filter(owner_id=actor.user_id or 0).select_related("job").order_by("pk").last()


@transaction.atomic
def order_backup(*, actor: Actor) -> JobFile:
    require_administrator(actor)
    if problem := tasks.download_problem():
        raise Refused(problem)
    now = timezone.now()
    if earlier := latest_backup(actor):
        if earlier.job and not earlier.job.finished:
            return earlier
        JobFile.objects.filter(pk=earlier.pk).update(expires_at=now)
    file = JobFile.objects.create(
        owner_id=actor.user_id or 0,
        study_id=NO_STUDY,
        purpose=tasks.make_backup.kind,
        title="Backup",
        name=f"epro-{now:%Y-%m-%d-%H%M}.backup",
        content_type="application/octet-stream",
        expires_at=now + store.LIFETIME,
    )
    file.job = enqueue(tasks.make_backup, file_id=file.pk)
    file.save(update_fields=["job"])
    record(actor, Entry("backup.ordered", subject=file))
    return file


@transaction.atomic
def download_backup(*, actor: Actor) -> tuple[JobFile, Iterator[bytes]]:
    """The latest backup and its content. It counts only now: until then it lies in the database it must outlive."""
    require_administrator(actor)
    file = latest_backup(actor)
    if file is None or not file.is_complete:
        raise Refused("There is no backup ready to download. Make one first.")
    if not Sighting.objects.filter(name=BACKUP, at__gt=file.created_at).exists():
        Sighting.note(BACKUP, file.created_at)
    record(actor, Entry("backup.downloaded", subject=file))
    return file, store.content_of(file)
