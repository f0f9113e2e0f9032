"""The pages that start a draft from a REDCap or FHIR file, a pasted list, or a table."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from epro.accounts.requests import actor_of
from epro.authoring.models import Draft
from epro.authoring.starts import actions
from epro.authoring.starts.forms import ChoiceForm, ListForm, TableForm
from epro.exchange.definitions.forms import FileForm
from epro.exchange.definitions.reading import listed
from epro.exchange.models import DefinitionUpload
from epro.jobs.models import Job
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import form_page, posted, refusals_on
from instruments.formats import Conversion, ConversionError
from instruments.formats.guessing import item_in_words
from instruments.formats.headed import ROWS_READ, read_header
from instruments.formats.pasted import read_list
from instruments.texts import fill


@study_view(Permission.SET_UP)
def from_file(request: HttpRequest, access: Access) -> HttpResponse:
    form = FileForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            name, content = form.content()
            upload = actions.upload_forms(actor=actor_of(request), study=access.study, name=name, content=content)
            return redirect("authoring:start_choose", access.study.key, upload.pk)
    return _file_page(request, access, form)


@study_view(Permission.SET_UP)
def choose_forms(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    actor = actor_of(request)
    upload = DefinitionUpload.objects.filter(pk=pk, user__in=[actor.user_id]).defer("content").first()
    if upload is None:
        page = _file_page(request, access, FileForm(), "That upload is more than two hours old. Choose the file again.")
        page.status_code = 404
        return page
    if (report := upload.report) is None and upload.job and upload.job.state != Job.State.FAILED:
        return render(request, "authoring/starts/reading.html", {"access": access, "upload": upload})
    if report is None or "refusal" in report:
        refusal = report["refusal"] if report else f"Reading {upload.name} stopped before it was finished."
        return _file_page(request, access, FileForm(), refusal)
    form = ChoiceForm(report["forms"], actions.keys_in_use(access.study), posted(request))
    if form.is_valid():
        with refusals_on(form):
            drafts = actions.open_as_drafts(actor=actor, study=access.study, report=report, keys=form.keys())
            _warn_of_sources(request, access, report, form.keys())
            return _opened(request, access, drafts)
    context = {"access": access, "upload": upload, "report": report, "form": form}
    return render(request, "authoring/starts/choose.html", context)


@study_view(Permission.SET_UP)
def from_list(request: HttpRequest, access: Access) -> HttpResponse:
    form, preview = ListForm(posted(request)), {}
    if form.is_valid():
        with refusals_on(form):
            try:
                conversion = read_list(form.cleaned_data["questions"], form.cleaned_data["title"])
            except ConversionError as error:
                form.add_error("questions", str(error))
            else:
                if "check" not in request.POST:
                    return _open_one(request, access, conversion)
                preview = _preview(conversion)
    return _page(request, access, form, "Start from a list of questions", "Open in the builder", "list", **preview)


@study_view(Permission.SET_UP)
def from_table(request: HttpRequest, access: Access) -> HttpResponse:
    form = TableForm(posted(request), request.FILES or None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            try:
                return _open_one(request, access, read_header(file.read(), file.name, form.cleaned_data["title"]))
            except ConversionError as error:
                form.add_error("file", str(error))
    return _page(request, access, form, "Start from a table", "Open in the builder", "table", rows=f"{ROWS_READ:,}")


def _page(
    request: HttpRequest, access: Access, form: forms.Form, title: str, action: str, name: str, **context: Any
) -> HttpResponse:
    back, template = reverse("authoring:questionnaires", args=[access.study.key]), f"authoring/starts/{name}.html"
    return form_page(
        request, form, title, action, back, template=template, access=access, tab="questionnaires", **context
    )


def _file_page(request: HttpRequest, access: Access, form: FileForm, refusal: str = "") -> HttpResponse:
    return _page(request, access, form, "Start from a REDCap or FHIR file", "Read the file", "file", refusal=refusal)


def _preview(conversion: Conversion) -> dict[str, Any]:
    instrument = conversion.definitions[0].instrument
    items = [
        {"item": item, "text": fill(item.text), "kind": item_in_words(item)}
        for item in instrument.items.values()
        if not item.implied
    ]
    return {"instrument": instrument, "items": items, "findings": listed(conversion.findings)}


def _open_one(request: HttpRequest, access: Access, conversion: Conversion) -> HttpResponse:
    draft = actions.open_as_draft(actor=actor_of(request), study=access.study, conversion=conversion)
    return redirect(draft)


def _opened(request: HttpRequest, access: Access, drafts: Sequence[Draft]) -> HttpResponse:
    if len(drafts) == 1:
        return redirect(drafts[0])
    messages.success(request, f"Started {len(drafts)} drafts. Each has what was left out or changed listed with it.")
    return redirect("authoring:questionnaires", access.study.key)


def _warn_of_sources(request: HttpRequest, access: Access, report: Mapping[str, Any], keys: Mapping[int, str]) -> None:
    chosen = [report["forms"][number] for number in keys]
    present = {each["key"].lower() for each in chosen} | actions.keys_in_use(access.study).keys()
    for form in chosen:
        if absent := [key for key in form["reads"] if key.lower() not in present]:
            messages.warning(
                request, f"{form['title']} reads from {', '.join(absent)}, which the study does not have yet."
            )
