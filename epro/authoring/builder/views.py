"""The builder's page, and what its script asks of the server. A refusal is a reply like any other, under `refused`."""

import json
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from pydantic import BaseModel, ValidationError

from epro.authoring.builder import state
from epro.authoring.builder.meanings import doubts
from epro.authoring.builder.preview import Asked, preview
from epro.authoring.builder.surroundings import surroundings
from epro.authoring.drafts import accept_meaning, restore_draft, save_draft
from epro.authoring.models import Draft
from epro.errors import Conflict, Refused
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from instruments import images

UNREADABLE = "The builder sent something that could not be read. Reload the page."


class Change(BaseModel):
    revision: int
    outline: dict[str, Any]
    same_images: bool = False
    """Whether the images were left out, as they are large and seldom change."""


def find_draft(access: Access, pk: int) -> Draft | None:
    return access.study.drafts.select_related("changed_by").filter(pk=pk).first()


@study_view(Permission.SET_UP)
def builder(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    if not (draft := find_draft(access, pk)):
        raise Http404
    try:
        start = _whole(request, draft) | surroundings(draft) | {"findings": draft.findings, "user": request.user.pk}
    except Refused as refusal:
        messages.error(request, f"{refusal} Download it, put that right, and upload it again.")
        return redirect("authoring:questionnaires", access.study.key)
    context = {"access": access, "draft": draft, "start": start}
    return render(request, "authoring/builder.html", context)


@study_view(Permission.SET_UP)
def draft_state(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    """GET gives the draft if it has moved on from `revision`. POST saves it, or gives it if someone else has saved."""
    if not (draft := find_draft(access, pk)):
        return JsonResponse({"gone": True, "token": get_token(request)})
    if request.method != "POST":
        is_current = request.GET.get("revision") == str(draft.revision)
        return JsonResponse({"token": get_token(request)} if is_current else _whole(request, draft))
    try:
        if accepted := request.POST.get("accepted"):
            accept_meaning(actor=access.actor, study=access.study, change=accepted)
            draft.refresh_from_db()
            return JsonResponse({"faults": _verdict(draft)["faults"]})
        change = _change(request)
        if change.same_images and "images" in state.outline(draft):
            change.outline["images"] = state.outline(draft)["images"]
        draft = save_draft(actor=access.actor, draft=draft, revision=change.revision, outline=change.outline)
    except Conflict:
        newer = find_draft(access, pk)
        return JsonResponse(_whole(request, newer) if newer else {"gone": True})
    except Refused as refusal:
        return JsonResponse({"refused": str(refusal)})
    return JsonResponse({"saved": True} | _verdict(draft))


@study_view(Permission.SET_UP)
@require_POST
def restore(request: HttpRequest, access: Access) -> HttpResponse:
    """Keeps the work of an editor whose draft was published or discarded under them."""
    try:
        draft = restore_draft(actor=access.actor, study=access.study, outline=_change(request).outline)
    except Refused as refusal:
        return JsonResponse({"refused": str(refusal)})
    return JsonResponse({"location": draft.get_absolute_url()})


@study_view(Permission.SET_UP)
@require_POST
def draft_preview(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    try:
        asked = Asked.model_validate_json(request.body)
    except ValidationError:
        return JsonResponse({"refused": UNREADABLE})
    draft = find_draft(access, pk)
    instrument = state.checked(draft).instrument if draft else None
    return JsonResponse(preview(request, access.study, instrument, asked) if instrument else {"empty": True})


@study_view(Permission.SET_UP)
@require_POST
def picture(request: HttpRequest, access: Access) -> HttpResponse:
    """Gives back an uploaded picture as a definition holds it. Nothing is stored until the draft is saved."""
    upload = request.FILES.get("picture")
    try:
        return JsonResponse({"image": images.prepare(upload.read() if upload else b"").base64})
    except images.ImageError as error:
        return JsonResponse({"refused": str(error)})


def _change(request: HttpRequest) -> Change:
    # It comes as a file, as a draft with images is larger than a form may be.
    try:
        return Change.model_validate(json.load(request.FILES["change"]))  # type: ignore[arg-type]
    except (KeyError, ValueError, RecursionError):
        raise Refused(UNREADABLE) from None


def _verdict(draft: Draft) -> dict[str, Any]:
    faults = [asdict(fault) for fault in state.checked(draft).faults]
    return {
        "revision": draft.revision,
        "faults": faults + [asdict(each) | {"is_doubt": True} for each in doubts(draft)],
    }


def _whole(request: HttpRequest, draft: Draft) -> dict[str, Any]:
    editor = "You, in another window," if draft.changed_by_id == request.user.pk else str(draft.changed_by or "Someone")
    return _verdict(draft) | {"outline": state.outline(draft), "editor": editor, "token": get_token(request)}
