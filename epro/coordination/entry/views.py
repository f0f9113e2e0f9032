from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from epro.coordination.entry.forms import FinaliseForm, SheetForm, cell_name
from epro.coordination.entry.history import view_history
from epro.coordination.entry.lookup import find_questionnaire, find_response
from epro.coordination.entry.paper_version import VersionChoice, in_paper_version
from epro.coordination.entry.rows import rows_of
from epro.errors import Conflict, Refused
from epro.responses.entry.answer_changes import new_response
from epro.responses.entry.corrections import correct_response, finalise_draft, may_correct, replace_draft
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import Response
from epro.responses.results.presenters import shown_answers
from epro.responses.sources.pinning import awaited
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on

RECEIVED = "These answers have already been received, so the paper cannot be entered. Correct them if they are wrong."
DRAFT_CHANGED = (
    "Answers were given online after you opened this page, so nothing was saved. Save again to replace them."
)


@study_view(Permission.COORDINATE)
def enter_paper(request: HttpRequest, access: Access, pk: int, instrument: str) -> HttpResponse:
    questionnaire, actor = find_questionnaire(access, pk, instrument), access.actor
    try:
        questionnaire, versions = in_paper_version(request, questionnaire.visit.participant, questionnaire)
        response = questionnaire.response or new_response(actor, questionnaire, Response.Mode.PAPER, timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("coordination:participant", access.study.key, questionnaire.visit.participant_id)
    data = posted(request)
    if response.is_submitted and data is None:
        messages.info(request, RECEIVED)
        return redirect("coordination:response_history", access.study.key, response.pk)
    if data is not None and response.pk:
        # The typing stays good whatever happened to the draft, so the page that reports a conflict can be saved.
        data = data.copy()
        data["revision"] = str(response.revision)
    form = SheetForm(response, data)
    if is_saving(request):
        with refusals_on(form):
            if response.is_submitted:
                raise Conflict(RECEIVED)
            if response.pk and request.POST.get("revision") != str(response.revision):
                raise Conflict(DRAFT_CHANGED)
            if form.is_ready():
                _store_paper(access, pk, form)
                return done(request, access, response, "was entered from paper")
    return show_sheet(request, access, form, correcting=False, versions=versions)


def _store_paper(access: Access, visit_id: int, form: SheetForm) -> None:
    response, given = form.response, form.cleaned_data
    if response.pk:
        replace_draft(
            actor=access.actor,
            response=response,
            answers=form.answers,
            completed_on=given["completed_on"],
            reason=given["reason"],
            revision=given["revision"],
            confirmed=form.confirmed,
        )
    else:
        sheet = Sheet(
            visit_id=visit_id,
            instrument=response.instrument,
            answers=form.answers,
            completed_on=given["completed_on"],
            confirmed=form.confirmed,
            version=response.version.number,
        )
        enter_sheets(actor=access.actor, study=access.study, sheets=[sheet], reason="Entered from paper")


@study_view(Permission.IDENTIFY)
def correct(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    response = find_response(access, pk)
    if not may_correct(access, response):
        raise PermissionDenied("You can correct only the staff forms that you completed.")
    if not response.is_submitted:
        messages.info(request, "These answers are still a draft. Only submitted answers can be corrected.")
        return redirect("coordination:response_history", access.study.key, pk)
    form = SheetForm(response, posted(request))
    if is_saving(request) and form.is_ready():
        with refusals_on(form):
            details = {name: form.cleaned_data[name] for name in ("completed_on", "reason", "revision")}
            correct_response(
                actor=access.actor,
                response=response,
                answers=form.answers,
                confirmed=form.confirmed,
                **details,
            )
            messages.success(request, "The correction is saved, and the scores are being worked out again.")
            return redirect("coordination:response_history", access.study.key, pk)
    return show_sheet(request, access, form, correcting=True)


@study_view(Permission.COORDINATE)
def finalise(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    response = find_response(access, pk)
    if response.is_submitted:
        messages.info(request, "These answers have already been received, so there is no draft to finalise.")
        return redirect("coordination:response_history", access.study.key, pk)
    form = FinaliseForm(posted(request), initial={"revision": response.revision})
    if form.is_valid():
        with refusals_on(form):
            finalise_draft(actor=access.actor, response=response, **form.cleaned_data)
            return done(request, access, response, "was finalised and marked partial")
    answers = shown_answers(response, identify=access.can(Permission.IDENTIFY))
    context = {"access": access, "response": response, "form": form, "answers": answers}
    return render(request, "coordination/entry/finalise.html", context)


@study_view(Permission.READ)
def history(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    response = find_response(access, pk, even_voided=True)
    context = {"access": access, "response": response, "steps": view_history(actor=access.actor, response=response)}
    return render(request, "coordination/entry/history.html", context | {"may_correct": may_correct(access, response)})


def is_saving(request: HttpRequest) -> bool:
    return request.method == "POST" and "check" not in request.POST


def show_sheet(
    request: HttpRequest, access: Access, form: SheetForm, *, correcting: bool, versions: VersionChoice | None = None
) -> HttpResponse:
    if request.POST.get("check") == "cells":
        cells = {
            cell_name(key): {"echo": cell.error or cell.echo, "invalid": bool(cell.error), "skipped": cell.skipped}
            | ({"passed": True} if cell.passed else {})
            for key, cell in form.cells.items()
        }
        return JsonResponse({"date": form.date_in_words, "cells": cells})
    context = {"access": access, "form": form, "response": form.response, "rows": rows_of(form)}
    context |= {"correcting": correcting, "versions": versions, "awaited": [] if correcting else awaited(form.response)}
    return render(request, "coordination/entry/sheet.html", context)


def done(request: HttpRequest, access: Access, response: Response, outcome: str) -> HttpResponse:
    where = f" at {response.visit.name}" if response.visit else ""
    messages.success(request, f"{response.definition.short_title}{where} {outcome}.")
    return redirect("coordination:participant", access.study.key, response.participant_id)
