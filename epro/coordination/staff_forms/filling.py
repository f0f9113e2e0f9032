"""Filling in a staff form. It uses the patient's question pages, which save each answer as it is given."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from epro.coordination.entry.lookup import find_questionnaire, find_response
from epro.coordination.staff_forms.presenters import forms_url, is_theirs
from epro.errors import Refused
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.questions import question_pages
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.stored_questionnaire import StoredQuestionnaire
from epro.responses.entry.agenda import Questionnaire
from epro.responses.entry.answering import start_response
from epro.responses.entry.post_order import PostStamp
from epro.responses.models import Response
from epro.studies.schedule.staff_forms import SEE_STAFF_FORMS, why_barred
from epro.studies.staff.access import Access
from epro.studies.staff.study_view import study_view
from instruments.flow import Page


class _StaffForm(StoredQuestionnaire):
    """Urgent help is for patients. Staff get the banner of safety alerts."""

    def submit(self) -> str:
        super().submit()
        return f"{self.path}?sent=1"

    def frame_context(self) -> dict[str, Any]:
        return super().frame_context() | {"urgent_help": None}

    def help_in_reserve(self, page: Page) -> str:
        return ""


@require_POST
@study_view(SEE_STAFF_FORMS)
def start(request: HttpRequest, access: Access, pk: int, instrument: str) -> HttpResponse:
    questionnaire = find_questionnaire(access, pk, instrument)
    _require_theirs(access, questionnaire)
    visit = questionnaire.visit
    try:
        response = start_response(actor=access.actor, visit=visit, instrument=instrument, mode=Response.Mode.STAFF)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(forms_url(access, visit.participant))
    return redirect("coordination:fill_staff_form", access.study.key, response.pk)


@study_view(SEE_STAFF_FORMS)
def fill(request: HttpRequest, access: Access, pk: int, step: str = "") -> HttpResponse:
    response = find_response(access, pk, even_voided=True)
    if response.visit is None:
        raise Http404
    visit = response.visit
    _require_theirs(access, Questionnaire(visit, response.version, response.parts, response, response.completed_by))
    form = _opened(access, response)
    form.stamp = PostStamp.read(request.POST.get(".stamp", ""))
    if response.is_submitted and "sent" in request.GET:
        what = f"{response.definition.short_title} for {response.participant.code} at {visit.name}"
        messages.success(request, f"{what} is complete.")
        return redirect("coordination:staff_forms", access.study.key)
    try:
        _require_open(response)
        if not step:
            return redirect(PageNavigator(form).resume())
        return (question_pages.question if step == "question" else question_pages.review)(request, form)
    except Refused as refusal:
        is_unsaved = step == "question" and request.method == "POST"
        messages.warning(request, f"{refusal}{' Your last change was not saved.' * is_unsaved}")
        return question_pages.turn_away(request, form, form.home)


def _require_theirs(access: Access, questionnaire: Questionnaire) -> None:
    if not questionnaire.completed_by:
        raise Http404
    if not is_theirs(access, questionnaire):
        raise PermissionDenied("Your role in this study does not complete this form.")


def _require_open(response: Response) -> None:
    assert response.visit
    if response.voided_at:
        raise Refused("These answers were voided or moved.")
    if response.is_submitted:
        raise Refused(f"This form has already been completed, by {response.entered_by or 'an import'}.")
    if reason := why_barred(response.visit):
        raise Refused(reason)


def _opened(access: Access, response: Response) -> _StaffForm:
    as_staff = PatientAccess(
        participant=response.participant,
        actor=access.actor,
        mode=Response.Mode.STAFF,
        home=forms_url(access, response.participant),
        frame="coordination/staff_forms/frame.html",
        visit=response.visit,
        extra_context={"visit": response.visit, "contact": "", "by_staff": True},
    )
    path = reverse("coordination:fill_staff_form", args=[access.study.key, response.pk])
    return replace(_StaffForm.of(response, as_staff), by_section=True, path=path)
