"""Changes to one participant's visits."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.coordination.visits.forms import StartDateForm, UnscheduledForm, WindowForm
from epro.responses.results.caseload import update_caseload
from epro.studies.participants.doubt_questions import Questions
from epro.studies.participants.doubtful_details import doubtful_new_start
from epro.studies.schedule.visits import add_unscheduled, correct_start_date, reschedule, start_date_changes
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


@study_view(Permission.COORDINATE)
def rescheduling(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    visit = get_object_or_404(access.with_tests.visits().select_related("participant", "timepoint"), pk=pk)
    person = visit.participant
    initial = {"revision": person.revision, "due_on": visit.due_on, "closes_on": visit.closes_on}
    form = WindowForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            with transaction.atomic():
                reschedule(actor=access.actor, visit=visit, **form.cleaned_data)
                update_caseload([person])  # a visit with some answers in may have changed places with another
            messages.success(request, f"{visit.name} has its new dates.")
            return redirect(record_url(person))
    title = f"Reschedule {visit.name} of {person.code}"
    intro = "Only this visit moves. Its invitation and reminders start again from the new date."
    return participant_page(request, access, person, form, title, "Reschedule", intro)


@study_view(Permission.COORDINATE)
def unscheduled(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    today, window = person.today(), timedelta(days=access.study.default_window_days)
    initial = {"revision": person.revision, "due_on": today, "closes_on": today + window}
    form = UnscheduledForm(person, posted(request), initial)
    if form.is_valid():
        with refusals_on(form):
            visit = add_unscheduled(actor=access.actor, participant=person, **form.cleaned_data)
            messages.success(request, f"{visit.name} has been added.")
            return redirect(record_url(person))
    title = f"Add an unscheduled visit for {person.code}"
    intro = "Its answers are kept apart from those of the scheduled visits, which do not move."
    return participant_page(request, access, person, form, title, "Add the visit", intro)


@study_view(Permission.COORDINATE)
def start_date(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    form = StartDateForm(posted(request), initial={"revision": person.revision, "start_date": person.start_date})
    context: dict[str, Any] = {"template": "coordination/visits/start_date.html"}
    action = "Show what would move"
    if form.is_valid():
        day = form.cleaned_data["start_date"]
        first_answered = person.responses.submitted().aggregate(day=Min("completed_on"))["day"]
        doubts = doubtful_new_start(person, day, first_answered)
        questions = context["questions"] = Questions(request.POST, doubts, {"birth_date": day})
        # A date is saved only after its own effects have been shown.
        if request.POST.get("previewed") == day.isoformat() and questions.settled:
            with refusals_on(form):
                confirmed = questions.confirmed
                correct_start_date(actor=access.actor, participant=person, confirmed=confirmed, **form.cleaned_data)
                messages.success(request, "The start date has been corrected.")
                return redirect(record_url(person))
        elif day == person.start_date:
            form.add_error("start_date", "That is already the start date.")
        else:
            changes = start_date_changes(person, day)
            context |= {"previewed": day, "changes": changes, "today": person.today()}
            action = "Correct the date"
    return participant_page(
        request, access, person, form, f"Correct the start date of {person.code}", action, **context
    )
