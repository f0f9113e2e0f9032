from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from epro.audit.trail import Entry, record
from epro.documents.pdf import Paper
from epro.errors import Refused
from epro.reports.validation.actions import order_report, reports_of
from epro.reports.validation.forms import PlanForm
from epro.reports.validation.layout import facts_of, sections_of
from epro.reports.validation.models import ValidationReport
from epro.reports.validation.plans import Options
from epro.studies.designs import AnalysisPlan
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.downloads import attachment
from epro.web.forms import posted, refusals_on
from instruments.psychometrics.report import Report

PER_PAGE = 20
FILES = {
    "pdf": ("pdf", "application/pdf"),
    "xlsx": ("workbook", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


@require_http_methods(["GET", "POST"])
@study_view(Permission.ANALYSE)
def reports(request: HttpRequest, access: Access) -> HttpResponse:
    """The form for a new report, and the earlier ones. `?instrument=` picks one; `?like=` starts from a report."""
    instruments, like = instruments_of(access.study), request.GET.get("like", "")
    earlier = _report(access, int(like)) if like.isdecimal() and len(like) < 10 else None
    plan = AnalysisPlan.model_validate(earlier.analysis) if earlier else None
    keys = [each.key for each in instruments]
    wanted = (plan.instrument if plan else "", request.GET.get("instrument"), access.study.design, *keys)
    context = {
        "access": access,
        "instruments": instruments,
        "page": Paginator(reports_of(access), PER_PAGE).get_page(request.GET.get("page")),
    }
    if key := next((each for each in wanted if each in keys), None):
        options = Options(access, key)
        if earlier and plan and plan.instrument == key:
            form = PlanForm(posted(request), options, options.fitted(plan), earlier.paper)
            context["earlier"] = earlier
        else:
            form = PlanForm(posted(request), options, options.usual())
        if form.is_valid():
            with refusals_on(form):
                made = order_report(access=access, plan=form.plan(), paper=Paper(form.cleaned_data["paper"]))
                return redirect("validation:report", access.study.key, made.number)
        context |= {"form": form, "options": options}
    return render(request, "reports/validation/reports.html", context)


@require_http_methods(["GET", "POST"])
@study_view(Permission.ANALYSE)
def report(request: HttpRequest, access: Access, number: int) -> HttpResponse:
    """Shows a report. A post runs it again, as a new report."""
    order = _report(access, number)
    context: dict[str, object] = {"access": access, "order": order}
    if request.method == "POST":
        try:
            again = order_report(
                access=access, plan=AnalysisPlan.model_validate(order.analysis), paper=Paper(order.paper)
            )
            return redirect("validation:report", access.study.key, again.number)
        except Refused as refusal:
            context["refusal"] = str(refusal)
    if order.made_at and order.content:
        content = Report.from_data(order.content)
        context |= {"report": content, "sections": sections_of(content), "facts": facts_of(content)}
        context["printed"] = reports_of(access).filter(pk=order.pk, pdf__isnull=False).exists()
    return render(request, "reports/validation/report.html", context)


@require_GET
@study_view(Permission.ANALYSE)
def download(request: HttpRequest, access: Access, number: int, suffix: str) -> HttpResponse:
    order, (field, content_type) = _report(access, number), FILES[suffix]
    if (content := getattr(order, field)) is None:
        raise Http404
    record(access.actor, Entry("validation.downloaded", access.study, order, new={"format": suffix}))
    name = f"{access.study.key}-validation-{number}.{suffix}"
    return attachment(bytes(content), name, content_type)


def _report(access: Access, number: int) -> ValidationReport:
    return get_object_or_404(reports_of(access), number=number)
