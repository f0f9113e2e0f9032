import functools
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from epro.accounts.actions import require_administrator
from epro.accounts.requests import actor_of
from epro.errors import Refused
from epro.jobs.models import Job
from epro.operations.backup import downloads
from epro.operations.backup.tasks import download_problem
from epro.operations.status import actions
from epro.operations.status.findings import findings
from epro.operations.status.readings import Readings, failed_jobs
from epro.web.downloads import streamed_attachment

JOBS_SHOWN = 20
View = Callable[..., HttpResponseBase]


def _for_administrators(view: View) -> View:
    @functools.wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        require_administrator(actor_of(request))
        try:
            return view(request, **arguments)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect("status:page")

    return guarded


def _done(request: HttpRequest, message: str) -> HttpResponseBase:
    messages.success(request, message)
    return redirect("status:page")


@_for_administrators
@require_safe
def page(request: HttpRequest) -> HttpResponseBase:
    readings = Readings()
    found = sorted(findings(readings), key=lambda finding: finding.well is not False)
    context = {
        "findings": found,
        "troubles": sum(finding.well is False for finding in found),
        "hold": readings.hold,
        "jobs": [(job, actions.can_dismiss(job)) for job in failed_jobs().order_by("-finished_at")[:JOBS_SHOWN]],
        "backup": downloads.latest_backup(actor_of(request)),
        "download_problem": download_problem(),
    }
    return render(request, "operations/status.html", context)


@_for_administrators
@require_POST
def release(request: HttpRequest) -> HttpResponseBase:
    actions.release_messages(actor=actor_of(request))
    return _done(request, "Messages are released.")


@_for_administrators
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponseBase:
    actions.retry_job(actor=actor_of(request), job=get_object_or_404(Job, pk=pk))
    return _done(request, "The job will be tried again.")


@_for_administrators
@require_POST
def dismiss(request: HttpRequest, pk: int) -> HttpResponseBase:
    actions.dismiss_job(actor=actor_of(request), job=get_object_or_404(Job, pk=pk))
    return _done(request, "The job is dismissed.")


@_for_administrators
@require_POST
def order_backup(request: HttpRequest) -> HttpResponseBase:
    downloads.order_backup(actor=actor_of(request))
    return _done(request, "The backup has been started. Download it from this page when it is ready.")


@_for_administrators
@require_POST
def download_backup(request: HttpRequest) -> HttpResponseBase:
    file, content = downloads.download_backup(actor=actor_of(request))
    return streamed_attachment(content, file.name, file.content_type, size=file.size)
