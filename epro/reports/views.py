from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_GET

from epro.documents.pdf import Paper, PrintingUnavailable
from epro.reports.summary.actions import print_one_page, print_summary, view_diary, view_summary, view_text
from epro.studies.models import Participant
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.downloads import PDF, attachment


@require_GET
@study_view(Permission.READ)
def summary(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    shown = view_summary(actor=access.actor, participant=_participant(access, pk))
    return render(request, "reports/summary/page.html", {"access": access, "pk": pk, "summary": shown})


@require_GET
@study_view(Permission.READ)
def diary(request: HttpRequest, access: Access, pk: int, instrument: str) -> HttpResponse:
    participant = _participant(access, pk)
    shown = view_diary(actor=access.actor, participant=participant, instrument=instrument, page=request.GET.get("page"))
    context = {"access": access, "pk": pk, "code": participant.code, "diary": shown}
    return render(request, "reports/summary/diary_page.html", context)


@require_GET
@study_view(Permission.READ)
def summary_pdf(request: HttpRequest, access: Access, pk: int, one_page: bool = False) -> HttpResponse:
    participant = _participant(access, pk)
    try:
        paper = Paper(request.GET.get("paper", Paper.A4).lower())
    except ValueError:
        return HttpResponseBadRequest(f"The paper must be {' or '.join(Paper)}.", content_type="text/plain")
    try:
        pdf = (print_one_page if one_page else print_summary)(actor=access.actor, participant=participant, paper=paper)
    except PrintingUnavailable as error:
        messages.error(request, str(error))
        return redirect("reports:summary", access.study.key, pk)
    filename = f"{access.study.key}-{slugify(participant.code, allow_unicode=True)}-summary{'-one-page' * one_page}.pdf"
    return attachment(pdf, filename, PDF)


@require_GET
@study_view(Permission.READ)
def summary_text(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    participant = _participant(access, pk)
    text = view_text(actor=access.actor, participant=participant)
    return render(
        request, "reports/summary/text.html", {"access": access, "pk": pk, "code": participant.code, "text": text}
    )


def _participant(access: Access, pk: int) -> Participant:
    """Whoever follows up an alert can read an enrolment that was made in error. An analyst cannot."""
    return access.participant(pk, even_in_error=access.can(Permission.IDENTIFY))
