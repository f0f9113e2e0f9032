"""The list of a study's questionnaires, and starting, downloading and discarding a draft."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from epro.authoring.beginnings import start_blank, start_copy
from epro.authoring.builder import state
from epro.authoring.drafts import discard_draft, start_draft
from epro.authoring.forms import BlankForm, CopyForm, UploadForm
from epro.authoring.study_forms import forms_of
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, instrument_keys
from epro.studies.amending.gathering import gathered_changes
from epro.studies.amending.publishing import gathered_source
from epro.studies.models import Assignment
from epro.studies.staff.access import Access, Permission, accesses_of
from epro.studies.staff.editing import check_revision
from epro.studies.staff.study_view import study_view
from epro.web.forms import RevisionForm, form_page, posted, refusals_on
from instruments.flow import Flow


@study_view(Permission.SET_UP)
def questionnaires(request: HttpRequest, access: Access) -> HttpResponse:
    study, form = access.study, BlankForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return redirect(start_blank(actor=access.actor, study=study, **form.cleaned_data))
    drafts = {each.key: each for each in study.drafts.select_related("changed_by").defer("source").order_by("title")}
    asked_at: dict[str, dict[str, None]] = {
        diary.instrument: {"Any time, as a diary": None} for diary in study.diaries.all()
    }
    for key, name in Assignment.objects.filter(timepoint__study=study).values_list("instrument", "timepoint__name"):
        asked_at.setdefault(key, {})[name] = None
    published = [
        (version, len(Flow(version.instrument, {}).numbers), asked_at.get(version.key, ()), drafts.get(version.key))
        for version in forms_of(study)
    ]
    context = {"access": access, "form": form, "drafts": drafts.values(), "published": published}
    context["gathered"] = gathered_changes(study).forms
    return render(request, "authoring/list.html", context)


@study_view(Permission.SET_UP)
def copy(request: HttpRequest, access: Access) -> HttpResponse:
    form = CopyForm(_originals(access), posted(request), initial={"original": request.GET.get("of")})
    if form.is_valid():
        version, title = form.versions[form.cleaned_data["original"]], form.cleaned_data["title"]
        with refusals_on(form):
            return redirect(start_copy(actor=access.actor, study=access.study, version=version, title=title))
    intro = "The copy is this study’s own, and changing it changes nothing else."
    return _form_page(request, access, form, "Copy a questionnaire", "Copy it", intro)


def _originals(access: Access) -> dict[str, dict[str, Version]]:
    """The forms of each study that this coordinator sets up, this study's first, and then the library's."""
    others = [each.study for each in accesses_of(access.actor) if each.can(Permission.SET_UP)]
    originals = {
        "This study" if study == access.study else f"{study.name} ({study.key})": {
            f"{study.key}/{version.key}": version
            for version in forms_of(study)
            if version.study_id or study == access.study
        }
        for study in dict.fromkeys([access.study, *others])
    }
    return originals | {"The library": {key: current_version(key) for key in instrument_keys()}}


@study_view(Permission.SET_UP)
@require_POST
def edit(request: HttpRequest, access: Access, form: str) -> HttpResponse:
    """Opens the draft of a form's next version, which is started if there is none."""
    study = access.study
    if draft := study.drafts.filter(key=form).first():
        return redirect(draft)
    version = next((each for each in forms_of(study) if each.key == form), None)
    if version is None:
        raise Http404
    return redirect(start_draft(actor=access.actor, study=study, source=gathered_source(study, form) or version.source))


@study_view(Permission.SET_UP)
def upload(request: HttpRequest, access: Access) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        source = form.cleaned_data["file"]
        with refusals_on(form), transaction.atomic():
            if form.cleaned_data["replace"]:
                for draft in access.study.drafts.filter(key=state.read(source, ()).get("key")):
                    discard_draft(actor=access.actor, draft=draft)
            return redirect(start_draft(actor=access.actor, study=access.study, source=source))
    intro = "It opens in the builder as a draft, even if it has faults."
    return _form_page(request, access, form, "Upload a definition", "Open it in the builder", intro)


@study_view(Permission.SET_UP)
def download(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    draft = get_object_or_404(access.study.drafts, pk=pk)
    reply = HttpResponse(draft.source, content_type="application/yaml; charset=utf-8")
    reply["Content-Disposition"] = content_disposition_header(True, f"{draft.key}.yaml") or ""
    return reply


@study_view(Permission.SET_UP)
def discard(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    draft = get_object_or_404(access.study.drafts, pk=pk)
    form = RevisionForm(posted(request), initial={"revision": draft.revision})
    if form.is_valid():
        with refusals_on(form):
            check_revision(draft.revision, form.cleaned_data["revision"])
            discard_draft(actor=access.actor, draft=draft)
            messages.success(request, f"The draft “{draft.title}” is discarded.")
            return redirect("authoring:questionnaires", access.study.key)
    intro = "This cannot be undone. Any version that is already published stays as it is."
    return _form_page(request, access, form, f"Discard the draft “{draft.title}”?", "Discard it", intro, danger=True)


def _form_page(
    request: HttpRequest, access: Access, form: forms.Form, title: str, action: str, intro: str, danger: bool = False
) -> HttpResponse:
    back = reverse("authoring:questionnaires", args=[access.study.key])
    return form_page(request, form, title, action, back, intro, access=access, tab="questionnaires", danger=danger)
