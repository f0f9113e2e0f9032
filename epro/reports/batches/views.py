from zoneinfo import ZoneInfo

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from epro.documents.pdf import Paper
from epro.reports.batches.forms import DayForm, PrintForm
from epro.reports.batches.printing import MOST, order_batch, print_batch
from epro.reports.files.orders import files_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


@require_http_methods(["GET", "POST"])
@study_view(Permission.READ)
def batch(request: HttpRequest, access: Access) -> HttpResponse:
    form = PrintForm(posted(request), access)
    if form.is_valid():
        with refusals_on(form):
            file = order_batch(
                access=access,
                participant_ids=[each.pk for each in form.cleaned_data["participant"]],
                paper=Paper(form.cleaned_data["paper"]),
                answers=form.cleaned_data["answers"],
            )
            return redirect("reports:file", access.study.key, file.pk)
    site = access.sites().first()
    today = timezone.localdate(timezone=ZoneInfo(site.time_zone) if site else None)
    filters = DayForm({"day": today.isoformat(), **request.GET.dict()}, access)
    listed = filters.participants() if filters.is_valid() else access.participants().none().order_by("code")
    context = {
        "access": access,
        "form": form,
        "filters": filters,
        "page": Paginator(listed, MOST).get_page(request.GET.get("page")),
        "ticked": request.POST.getlist("participant"),
        "files": files_of(access).filter(purpose=print_batch.kind)[:10],
    }
    return render(request, "reports/batches/batch.html", context)
