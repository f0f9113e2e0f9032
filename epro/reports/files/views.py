from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from epro.audit.trail import Entry, record
from epro.jobs.files.models import JobFile
from epro.jobs.files.store import GONE, content_of
from epro.reports.files.orders import NARROWED, covers, files_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.downloads import streamed_attachment


@require_GET
@study_view(Permission.READ)
def file_page(request: HttpRequest, access: Access, pk: int, download: bool = False) -> HttpResponseBase:
    file = files_of(access).filter(pk=pk).first()
    if file is None:
        return _page(request, access, 404, problem=GONE)
    if not covers(access, file):
        return _page(request, access, 403, problem=NARROWED)
    if not file.is_complete:
        ended = file.job is None or file.job.finished
        problem = ((file.job and file.job.error) or GONE) if ended else ""
        return _page(request, access, 409 if download else 200, file=file, problem=problem)
    if not download:
        return _page(request, access, 200, file=file)
    return download_of(access, file)


def download_of(access: Access, file: JobFile) -> StreamingHttpResponse:
    """Records and streams a download. The caller checks that the file is complete, and that this access covers it."""
    record(access.actor, Entry("file.downloaded", access.study, file, new={"purpose": file.purpose}))
    return streamed_attachment(content_of(file), file.name, file.content_type, size=file.size)


def _page(request: HttpRequest, access: Access, status: int, **context: object) -> HttpResponse:
    return render(request, "reports/files/file.html", {"access": access, **context}, status=status)
