from datetime import timedelta

from django.utils import timezone

from epro.exchange.definitions.reading import report_on
from epro.exchange.exports import actions  # noqa: F401  (declares its jobs)
from epro.exchange.imports import checking
from epro.exchange.models import DefinitionUpload, Upload
from epro.jobs.models import Job
from epro.jobs.registry import HEAVY, job, periodic

KEPT_FOR = timedelta(hours=2)
PREVIEW_ROWS = checking.PREVIEW_ROWS


@job("exchange.upload", queue=HEAVY, max_attempts=3)
def process_upload(*, upload_id: str, state: str) -> None:
    """Checks or imports an upload. An import reads the table afresh, so doing it twice stores nothing twice."""
    waiting = Upload.objects.filter(pk=upload_id, state=state)
    if upload := waiting.first():
        checking.take_forward(upload)
        over = upload.state in (Upload.State.DONE, Upload.State.REFUSED)
        found = {name: getattr(upload, name) for name in ("state", "report", "options", "bad_rows")}
        waiting.update(**found, **({"content": b""} if over else {}))


@job("exchange.read_definitions", queue=HEAVY, max_attempts=2)
def read_definition_upload(*, upload_id: str) -> None:
    waiting = DefinitionUpload.objects.filter(pk=upload_id, report__isnull=True)
    if upload := waiting.first():
        waiting.update(report=report_on(bytes(upload.content), upload.name), content=b"")


@periodic("exchange.forget_uploads", seconds=600)
def forget_uploads() -> None:
    for uploads in (Upload.objects, DefinitionUpload.objects):
        old = uploads.filter(uploaded_at__lt=timezone.now() - KEPT_FOR)
        old.exclude(job__in=Job.objects.unfinished()).delete()
