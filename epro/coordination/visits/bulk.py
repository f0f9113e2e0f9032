"""Marking missed and reopening, for one visit from a record or for many ticked on the worklist."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.urls import reverse

from epro.coordination.visits.forms import MissedForm, ReopenForm
from epro.studies.models import Visit
from epro.studies.schedule.visits import mark_missed, reopen, revision_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.study_view import View, study_view
from epro.web.dates import shown_date
from epro.web.forms import form_page, refusals_on

MOST = 200


class Selection:
    """The visits that a request names, and the page to go back to."""

    def __init__(self, request: HttpRequest, access: Access) -> None:
        self.request, self.access = request, access
        data = request.POST or request.GET
        ids = set(data.getlist("visit"))
        if len(ids) > MOST or not all(each.isdecimal() and len(each) < 18 for each in ids):
            raise Http404
        related = ("timepoint", "participant__site", "participant__contact")
        self.visits: list[Visit] = list(access.with_tests.visits().filter(pk__in=ids).select_related(*related))
        if len(self.visits) < len(ids):
            raise Http404
        worklist = reverse("coordination:worklist", args=[access.study.key])
        self.from_worklist = data.get("next", "").startswith(worklist)
        if self.from_worklist:
            self.back = data["next"]
        else:
            self.back = record_url(self.visits[0].participant) if len(ids) == 1 else worklist

    @property
    def noun(self) -> str:
        return f"{len(self.visits)} visit{pluralize(len(self.visits))}"

    @property
    def confirmation(self) -> QueryDict | None:
        """The posted form, or None for the worklist's ticks, which come with no revision and only open the form."""
        return self.request.POST if "revision" in self.request.POST else None

    def done(self, message: str) -> HttpResponse:
        messages.success(self.request, message)
        return redirect(self.back)

    def page(self, form: forms.Form, title: str, action: str, intro: str) -> HttpResponse:
        form.initial["revision"] = revision_of(self.visits)
        context: dict[str, Any] = {"access": self.access, "visits": self.visits}
        context["tab"] = "worklist" if self.from_worklist else "participants"
        template = "coordination/visits/selection.html"
        return form_page(self.request, form, title, action, self.back, intro, template=template, **context)


def selection_view(view: Callable[[Selection], HttpResponse]) -> View:
    @study_view(Permission.COORDINATE)
    @wraps(view)
    def select(request: HttpRequest, access: Access) -> HttpResponse:
        selection = Selection(request, access)
        if not selection.visits:
            messages.warning(request, "Tick at least one visit first.")
            return redirect(selection.back)
        return view(selection)

    return select


@selection_view
def missed(chosen: Selection) -> HttpResponse:
    form = MissedForm(chosen.confirmation)
    if form.is_valid():
        with refusals_on(form):
            mark_missed(actor=chosen.access.actor, visits=chosen.visits, **form.cleaned_data)
            return chosen.done(f"Marked {chosen.noun} as missed.")
    intro = "Reminders stop, and the patient can no longer answer. Answers already given are kept."
    return chosen.page(form, title=f"Mark {chosen.noun} as missed", intro=intro, action="Mark as missed")


@selection_view
def reopening(chosen: Selection) -> HttpResponse:
    latest = max(max(visit.closes_on, visit.participant.today()) for visit in chosen.visits)
    form = ReopenForm(chosen.confirmation, initial={"until": latest + timedelta(days=7)})
    if form.is_valid():
        with refusals_on(form):
            reopen(actor=chosen.access.actor, visits=chosen.visits, **form.cleaned_data)
            return chosen.done(f"{chosen.noun} can now be answered until {shown_date(form.cleaned_data['until'])}.")
    intro = "The due date stays as it is. A participant whose visit was closed or missed is invited again."
    return chosen.page(form, title=f"Reopen or extend {chosen.noun}", intro=intro, action="Keep open")
