from dataclasses import asdict
from datetime import timedelta
from io import BytesIO
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from epro.errors import Refused
from epro.exchange.definitions.reading import report_on
from epro.exchange.exports import actions  # noqa: F401  (declares its jobs)
from epro.exchange.imports.kinds import KINDS
from epro.exchange.imports.plans import written
from epro.exchange.models import DefinitionUpload, Upload
from epro.jobs.models import Job
from epro.jobs.registry import HEAVY, job, periodic
from epro.studies.staff.access import access_to
from instruments.tables import AmbiguousDateOrder, TableError

KEPT_FOR = timedelta(hours=2)
PREVIEW_ROWS = 20


@job("exchange.upload", queue=HEAVY, max_attempts=3)
def process_upload(*, upload_id: str, state: str) -> None:
    """Checks or imports an upload. An import reads the table afresh, so doing it twice stores nothing twice."""
    waiting = Upload.objects.filter(pk=upload_id, state=state)
    if upload := waiting.first():
        outcome, report = _outcome(upload)
        over = outcome in (Upload.State.DONE, Upload.State.REFUSED)
        waiting.update(state=outcome, report=report, **({"content": b""} if over else {}))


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


def _outcome(upload: Upload) -> tuple[Upload.State, dict[str, Any]]:
    try:
        return _read(upload)
    except AmbiguousDateOrder as doubt:
        return Upload.State.NEEDS_DATE_ORDER, _problems(doubt)
    except TableError as error:
        return Upload.State.REFUSED, _problems(error)
    except Refused as refusal:
        return Upload.State.REFUSED, _problems(TableError(str(refusal)))
    except (Http404, PermissionDenied):
        return Upload.State.REFUSED, _problems(TableError("Your role in this study no longer allows this."))


def _read(upload: Upload) -> tuple[Upload.State, dict[str, Any]]:
    access = access_to(upload.user.actor, upload.study)
    plan = KINDS[upload.kind].read(access, BytesIO(upload.content), **upload.options)
    counts = {"new": plan.new, "known": plan.known}
    if upload.state == Upload.State.IMPORTING:
        plan.carry_out()
        return Upload.State.DONE, counts
    rows = [list(map(written, row)) for row in islice(plan.rows, PREVIEW_ROWS)]
    preview = {"warnings": plan.warnings, "headings": plan.headings, "rows": rows}
    return Upload.State.READY if plan.new else Upload.State.DONE, counts | preview


def _problems(error: TableError) -> dict[str, Any]:
    return {"problems": [asdict(problem) | {"value": problem.value[:200]} for problem in error.problems]}
