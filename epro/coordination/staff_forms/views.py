from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from epro.coordination.entry.lookup import find_questionnaire
from epro.coordination.staff_forms import waiting
from epro.coordination.staff_forms.presenters import StaffForm, forms_url, is_theirs
from epro.coordination.worklist.filters import SiteFilter
from epro.responses.entry.agenda import agenda
from epro.responses.mending.not_done import set_not_done
from epro.studies.models import Assignment
from epro.studies.schedule.staff_forms import SEE_STAFF_FORMS
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, form_page, posted, refusals_on

LISTS = {"overdue": "Overdue", "due": "Due"}


class _Filter(SiteFilter):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)

    def __init__(self, access: Access, data: Any, roles: set[str]) -> None:
        super().__init__(access, data)
        if len(roles) > 1:
            choices = [("", "Anyone"), *(each for each in Assignment.CompletedBy.choices if each[0])]
            self.fields["role"] = forms.ChoiceField(label="For", choices=choices, required=False)


@study_view(SEE_STAFF_FORMS)
def worklist(request: HttpRequest, access: Access) -> HttpResponse:
    """Shows the start of both lists, or with `?list=` any page of one. Tests are listed, but not counted."""
    given = waiting.visible_assignments(access)
    filters = _Filter(access.with_tests, request.GET, {each.completed_by for each in given})
    given = [each for each in given if filters.chosen("role") in (None, "", each.completed_by)]
    counted, listed = waiting.waiting(access, given), waiting.waiting(access.with_tests, given)
    chosen = request.GET.get("list") if request.GET.get("list") in LISTS else None
    counts, sections = [], []
    for key, title in LISTS.items():
        counts.append((key, title, waiting.count(waiting.narrowed(counted, filters, overdue=key == "overdue"))))
        if chosen in (None, key):
            rows = waiting.narrowed(listed, filters, overdue=key == "overdue")
            page = waiting.page_of(access, rows, filters.page_number if chosen else 1)
            sections += [(key, title, page)] if page.rows or chosen else []
    context = {"access": access, "filters": filters, "counts": counts, "chosen": chosen, "sections": sections}
    return render(request, "coordination/staff_forms/worklist.html", context)


@study_view(SEE_STAFF_FORMS)
def of_participant(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    asked = (each for questionnaires in agenda(person).values() for each in questionnaires if each.completed_by)
    shown = [each for each in asked if access.can(Permission.COORDINATE) or is_theirs(access, each)]
    context = {"access": access, "person": person, "forms": [StaffForm(access, each) for each in shown]}
    return render(request, "coordination/staff_forms/participant.html", context)


@study_view(SEE_STAFF_FORMS)
def not_done(request: HttpRequest, access: Access, pk: int, instrument: str, to: bool) -> HttpResponse:
    asked, form = find_questionnaire(access, pk, instrument), ReasonForm(posted(request))
    if not asked.completed_by:
        raise Http404
    if not (access.can(Permission.COORDINATE) or is_theirs(access, asked)):
        raise PermissionDenied("Your role in this study does not complete this form.")
    visit, back = asked.visit, forms_url(access, asked.visit.participant)
    caption = f"{visit.participant.code} · {visit.name} · {asked.instrument.short_title}"
    if form.is_valid():
        with refusals_on(form):
            set_not_done(actor=access.actor, visit=visit, instrument=instrument, not_done=to, **form.cleaned_data)
            messages.success(request, "The form is marked as not done." if to else "The form is wanted again.")
            return redirect(back)
    title = "Mark the form as not done" if to else "Put the form back on the worklist"
    intro = "Use this when it cannot be completed. It leaves the worklist, and can be put back." if to else ""
    if to and asked.response:
        intro += " What has been entered so far is voided."
    return form_page(request, form, title, "Save", back, intro, access=access, caption=caption, tab="staff_forms")
