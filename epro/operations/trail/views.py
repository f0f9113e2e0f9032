import re
from collections.abc import Iterator
from io import StringIO

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render

from epro.accounts.actions import require_administrator
from epro.accounts.requests import actor_of
from epro.audit.readings import record_reading
from epro.audit.trail import Entry, record
from epro.jobs.models import Job
from epro.jobs.queue import enqueue
from epro.operations.trail.digests import tidied
from epro.operations.trail.lines import lines_of
from epro.operations.trail.searching import Search, in_batches, page_of
from epro.operations.trail.tasks import verify_trail
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.downloads import CSV, streamed_attachment
from epro.web.forms import posted, refusals_on
from instruments.tables import CsvWriter

PAGE = 50
COLUMNS = ("event", "at", "who", "action", "description", "participant", "about", "field", "old", "new", "reason")


@study_view(Permission.AUDIT)
def study_trail(request: HttpRequest, access: Access, pk: int | None = None, export: bool = False) -> HttpResponseBase:
    participant = None if pk is None else access.participant(pk, even_in_error=True)
    search = Search(request.GET, access, participant)
    sight = {"identify": access.can(Permission.IDENTIFY), "arms": access.sees_arms}
    if export and search.is_valid():
        return _export(request, search, sight)
    context = {"access": access, "participant": participant, **_page(request, search, sight)}
    return render(request, "operations/trail/study.html", context, status=400 if export else 200)


def own_trail(request: HttpRequest, export: bool = False) -> HttpResponseBase:
    require_administrator(actor := actor_of(request))
    search, sight = Search(request.GET, None), {"identify": True, "arms": True}
    if export and search.is_valid():
        return _export(request, search, sight)
    context = _page(request, search, sight)
    record_reading(actor, Entry("page.viewed", new={"page": "audit"}))
    return render(request, "operations/trail/installation.html", context, status=400 if export else 200)


def _page(request: HttpRequest, search: Search, sight: dict[str, bool]) -> dict[str, object]:
    before = request.GET.get("before", "")
    start = int(before) if re.fullmatch(r"[0-9]{1,18}", before) else None
    events = page_of(search.events(), start, PAGE + 1) if search.is_valid() else []
    older = events[PAGE - 1].pk if len(events) > PAGE else None
    return {"search": search, "lines": lines_of(events[:PAGE], **sight), "older": older, "is_first": start is None}


def _export(request: HttpRequest, search: Search, sight: dict[str, bool]) -> StreamingHttpResponse:
    study = search.access.study if search.access else None
    asked = {name: value for name, value in search.cleaned_data.items() if value and name != "who"}
    record(actor_of(request), Entry("trail.exported", search.chosen or study, new=asked))
    name = f"{study.key if study else 'installation'}-audit-trail.csv"
    return streamed_attachment(_csv(search, sight), name, CSV)


def _csv(search: Search, sight: dict[str, bool]) -> Iterator[str]:
    """The trail as CSV, with a row for each value that an event changed."""
    yield f"\ufeff{','.join(COLUMNS)}\r\n"
    for batch in in_batches(search.events()):
        writer = CsvWriter(text := StringIO())
        for line in lines_of(batch, **sight):
            event = (line.id, line.at.isoformat(), line.who, line.action, line.title, line.code, line.about)
            for change in line.changes or [("", "", "")]:
                writer.write([*event, *change, line.reason])
        yield text.getvalue()


class DigestForm(forms.Form):
    digest = forms.CharField(
        label="Digest of an earlier run",
        required=False,
        max_length=100,
        help_text="With one, the check also finds events that have been cut off the end since that run.",
    )


def verifying(request: HttpRequest) -> HttpResponse:
    require_administrator(actor := actor_of(request))
    form, last = DigestForm(posted(request)), Job.objects.filter(kind=verify_trail.kind).order_by("pk").last()
    if form.is_valid():
        with refusals_on(form):
            digest = form.cleaned_data["digest"]
            if last is None or last.finished:
                enqueue(verify_trail, user_id=actor.user_id, digest=digest and tidied(digest))
            return redirect("audit:verify")
    return render(request, "operations/trail/verify.html", {"form": form, "job": last})
