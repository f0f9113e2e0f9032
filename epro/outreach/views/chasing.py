"""What a coordinator does by hand: send now, print letters, record a call, stop or restart contact."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from epro.audit.trail import Entry, record
from epro.documents.pdf import Paper
from epro.errors import Refused
from epro.jobs.mail.outbox import stoppage
from epro.outreach import letters as printing
from epro.outreach import messages as sending
from epro.outreach.addresses import address_problem
from epro.outreach.calls import record_call
from epro.outreach.forms import CallForm, SelectionForm
from epro.outreach.models import Call
from epro.outreach.preferences import set_opt_out
from epro.outreach.timetable import obstacle
from epro.outreach.worklist import letters_to_print, within
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.downloads import PDF, attachment
from epro.web.forms import ReasonForm, form_page, posted, refusals_on

MOST_SELECTED = 500


@require_POST
@study_view(Permission.COORDINATE)
def send_now(request: HttpRequest, access: Access) -> HttpResponse:
    try:
        visits = access.with_tests.visits().filter(pk__in=_selected(request)).select_related("participant")
        tally = sending.send_now(actor=access.actor, visits=visits)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return _back(request, access)
    queued = f"{tally.done} message{pluralize(tally.done)}"
    if tally.done and (reason := stoppage()):
        messages.warning(request, f"{queued} put in the outbox, but nothing was sent. {reason}")
    elif tally.done:
        messages.success(request, f"{queued} will go in a moment.")
    _report_left_out(request, tally, "not sent")
    return _back(request, access)


@study_view(Permission.COORDINATE)
def letters(request: HttpRequest, access: Access) -> HttpResponse:
    waiting = letters_to_print(access)
    context = {
        "access": access,
        "count": waiting.count(),
        "letters": waiting[: printing.MOST_AT_ONCE],
        "problem": address_problem(request.build_absolute_uri("/")),
    }
    return render(request, "outreach/letters.html", context)


@require_POST
@study_view(Permission.COORDINATE)
def print_letters(request: HttpRequest, access: Access) -> HttpResponse:
    try:
        pdf, tally = printing.print_letters(
            actor=access.actor,
            study=access.study,
            visit_ids=_selected(request),
            paper=Paper.LETTER if request.POST.get("paper") == Paper.LETTER else Paper.A4,
            fallback_url=request.build_absolute_uri("/"),
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return _back(request, access)
    _report_left_out(request, tally, "not printed")
    return attachment(pdf, "letters.pdf", PDF)


@study_view(Permission.COORDINATE)
def call(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    task = get_object_or_404(within(access, Call.objects.all()), pk=pk)
    participant = task.visit.participant
    form = CallForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            record_call(actor=access.actor, call=task, **form.cleaned_data)
            messages.success(request, f"The call to {participant.code} is recorded.")
            return redirect(_next(request) or record_url(participant))
    record(access.actor, Entry("call.viewed", participant, task))
    return form_page(
        request,
        form,
        f"Ring {participant.code}",
        "Record the call",
        _next(request) or record_url(participant),
        template="outreach/call.html",
        access=access,
        call=task,
        participant=participant,
        obstacle=obstacle(task.visit, participant.today()),
        earlier=task.visit.calls.exclude(outcome="").order_by("made_at"),
    )


@study_view(Permission.COORDINATE)
def contact(request: HttpRequest, access: Access, pk: int, stop: bool) -> HttpResponse:
    participant = access.participant(pk)
    form = ReasonForm(posted(request))
    if form.is_valid():
        set_opt_out(actor=access.actor, participant=participant, opted_out=stop, reason=form.cleaned_data["reason"])
        messages.success(request, f"Invitations and reminders are {'stopped' if stop else 'on again'}.")
        return redirect(record_url(participant))
    action = "Stop reminders" if stop else "Restart reminders"
    intro = (
        "No more emails, letters or calls will be planned. The participant stays in the study, and their link works."
        if stop
        else "Do this only if the participant has asked for it."
    )
    title = f"{action} to {participant.code}"
    return participant_page(request, access, participant, form, title, action, intro, while_locked=stop)


def _selected(request: HttpRequest) -> list[int]:
    form = SelectionForm(request.POST)
    if not form.is_valid():
        raise Refused("Tick at least one visit first.")
    ids: list[int] = form.cleaned_data["visit"]
    if len(ids) > MOST_SELECTED:
        raise Refused(f"Choose at most {MOST_SELECTED} visits at a time.")
    return ids


def _report_left_out(request: HttpRequest, tally: sending.Tally, what: str) -> None:
    for reason, count in tally.left_out.items():
        messages.warning(request, f"{count} {what}. {reason}")


def _next(request: HttpRequest) -> str:
    url = request.POST.get("next") or request.GET.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else ""


def _back(request: HttpRequest, access: Access) -> HttpResponse:
    return redirect(_next(request) or reverse("outreach:outbox", args=[access.study.key]))
