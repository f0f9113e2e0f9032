"""Voiding a response, and restoring it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from epro.coordination.mending.lookup import find_any_response, mistakes_url
from epro.coordination.mending.presenters import described, title_of
from epro.responses.mending.voiding import in_place_of, restore_response, void_response
from epro.responses.models import Response
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, RevisionForm, form_page, posted, refusals_on


class VoidForm(RevisionForm, ReasonForm):
    def __init__(self, data: Any, response: Response) -> None:
        super().__init__(data, initial={"revision": response.revision})


class RestoreForm(VoidForm):
    """If the place has been filled, it has a box that agrees to void what is there, as it stood when shown."""

    field_order = ["displace", "reason"]

    def __init__(self, data: Any, response: Response, there: Response | None) -> None:
        super().__init__(data, response)
        if there:
            advice = "Other answers are in this place. Tick the box to void them, or move them away first."
            self.fields["displace"] = forms.MultipleChoiceField(
                label="Other answers have taken its place",
                choices=[(f"{there.pk}.{there.revision}", f"Void those: {described(there)}")],
                widget=forms.CheckboxSelectMultiple,
                error_messages={"required": advice, "invalid_choice": advice},
            )
            self.order_fields(self.field_order)


@study_view(Permission.COORDINATE)
def void(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    response = find_any_response(access, pk)
    if response.voided_at:
        return already(request, response, "have already been voided or moved")
    form = VoidForm(posted(request), response)
    if form.is_valid():
        with refusals_on(form):
            void_response(actor=access.actor, response=response, **form.cleaned_data)
            messages.success(request, f"{title_of(response)} is voided.{_left_to_do(response)}")
            return redirect(record_url(response.participant))
    intro = (
        "They will count in no score, report or export, and their place will be free for the right answers. "
        "They are kept, and can be restored."
    )
    return response_page(request, access, response, form, "Void these answers", "Void the answers", intro, danger=True)


@study_view(Permission.COORDINATE)
def restore(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    response = find_any_response(access, pk)
    if response.moved_to_id or not response.voided_at:
        return already(request, response, "were moved, so move them back" if response.voided_at else "are not voided")
    there = in_place_of(response)
    form = RestoreForm(posted(request), response, there)
    if form.is_valid():
        with refusals_on(form):
            asked = {name: form.cleaned_data[name] for name in ("reason", "revision")}
            restore_response(actor=access.actor, response=response, displacing=there, **asked)
            messages.success(request, f"{title_of(response)} is restored.")
            return redirect(record_url(response.participant))
    intro = "They will count again, as they did before."
    return response_page(request, access, response, form, "Restore these answers", "Restore the answers", intro)


def already(request: HttpRequest, response: Response, state: str) -> HttpResponse:
    """Where an old page or a second press of its button leads."""
    messages.info(request, f"The answers to {title_of(response)} {state}.")
    return redirect(mistakes_url(response.participant))


def response_page(
    request: HttpRequest, access: Access, response: Response, form: forms.Form, *words: str, **context: Any
) -> HttpResponse:
    """A form about one response. `words` are its title, its button's and its introduction."""
    person, (title, action, intro) = response.participant, words
    context = {"template": "coordination/mending/response_form.html"} | context
    context |= {"access": access, "participant": person, "caption": f"{person.code} · {title_of(response)}"}
    context |= {"response": response, "description": described(response)}
    context["has_safety_alert"] = not response.voided_at and response.alerts.open().filter(safety=True).exists()
    return form_page(request, form, title, action, mistakes_url(person), intro, **context)


def _left_to_do(response: Response) -> str:
    if response.visit and response.visit.closes_on < response.participant.today():
        return " Its window has closed: enter the right paper, or reopen the visit for them to answer."
    return ""
