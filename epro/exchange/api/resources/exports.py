from dataclasses import replace
from datetime import datetime
from typing import Literal

from django.core.exceptions import PermissionDenied
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from ninja import Router, Status
from pydantic import Field, field_validator

from epro.errors import Refused
from epro.exchange.api.doubts import Notice, Warned, if_any
from epro.exchange.api.errors import Error
from epro.exchange.api.gate import Call, operation
from epro.exchange.api.shapes import Body, PathId, StudyKey
from epro.exchange.api.tokens.scopes import Scope
from epro.exchange.exports import actions
from epro.exchange.exports.formats import FORMATS
from epro.jobs.files.models import JobFile
from epro.jobs.files.store import GONE
from epro.reports.files.orders import covers, files_of
from epro.reports.files.views import download_of
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import Access, Permission

router = Router(tags=["Exports"])
ALL = "/studies/{key}/exports"
ONE = ALL + "/{int:export_id}"


class NewExport(Body, json_schema_extra={"examples": [{"format": "csv"}]}):
    format: str = Field(json_schema_extra={"enum": list(FORMATS)})
    identifiers: bool = Field(False, description="Include names and contact details. It needs the scope `identify`.")
    arms: bool = Field(True, description="Include each participant's arm.")

    @field_validator("format")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in FORMATS:
            raise ValueError(f"Use one of: {', '.join(FORMATS)}")
        return name


class Export(Warned):
    id: int
    state: Literal["working", "ready", "failed"]
    percent: int = Field(description="How far it has got.")
    error: str | None = Field(description="Why it failed.")
    name: str = Field(description="The file's.")
    content_type: str
    size: int | None = Field(description="In bytes, once it is ready.")
    expires_at: datetime


@operation(router, "POST", ALL, Scope.EXPORT, "Order an export", {202: Export})
def order_export(request: Call, key: StudyKey, body: NewExport) -> Status[Export]:
    """The file is made in the background and kept for a day. A token's owner can have three being made at once."""
    if body.identifiers:
        request.auth.require(Scope.IDENTIFY)
    # The file remembers these, and any of its owner's tokens that has them can fetch it.
    needed = frozenset({Permission.EXPORT, *[Permission.IDENTIFY] * body.identifiers})
    scope = scope_of(replace(request.auth.access, permissions=needed), identifiers=body.identifiers, arms=body.arms)
    file, remarks = actions.order_export(scope=scope, format_name=body.format), actions.remarks_on(scope, body.format)
    warnings = [Notice(field="format", message=each, kind="read_with_care") for each in remarks]
    return Status(202, _export(file).model_copy(update=if_any(warnings)))


@operation(router, "GET", ONE, Scope.EXPORT, "See how an export is going", {200: Export})
def read_export(request: Call, key: StudyKey, export_id: PathId) -> Export:
    """Ask every few seconds until `state` is no longer `working`."""
    return _export(_file(request.auth.access, export_id))


@operation(router, "GET", f"{ONE}/file", Scope.EXPORT, "Download an export", {200: None, 409: Error})
def download_export(request: Call, key: StudyKey, export_id: PathId) -> HttpResponseBase:
    """The file itself. A format with several files comes as a ZIP. The reply is 409 until it is ready."""
    file = _file(request.auth.access, export_id)
    if not file.is_complete:
        raise Refused(_export(file).error or "The export is not ready yet.")
    return download_of(request.auth.access, file)


def _file(access: Access, pk: int) -> JobFile:
    file = get_object_or_404(files_of(access), pk=pk, purpose=actions.make_export.kind)
    if not covers(access, file):
        raise PermissionDenied("This export was ordered with more access than this token has. Order another.")
    return file


def _export(file: JobFile) -> Export:
    job = file.job
    working = not file.is_complete and job is not None and not job.finished
    failed = not (file.is_complete or working)
    return Export(
        **{name: getattr(file, name) for name in ("id", "name", "content_type", "size", "expires_at")},
        state="working" if working else "failed" if failed else "ready",
        percent=100 if file.is_complete else 100 * job.progress_done // max(job.progress_total, 1) if job else 0,
        error=((job and job.error) or GONE) if failed else None,
    )
