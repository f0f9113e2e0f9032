"""The pages that list a study's imports, and void or restore one."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from epro.exchange.imports.plans import matching
from epro.exchange.imports.voiding import imports_of, restore_import, void_import
from epro.exchange.models import Import
from epro.responses.models import Response
from epro.studies.models import Visit
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, form_page, posted, refusals_on

_PER_PAGE = 50
_CODES_SHOWN = 30


@study_view(Permission.COORDINATE)
def import_list(request: HttpRequest, access: Access) -> HttpResponse:
    made = imports_of(access).select_related("user").defer("stored", "voided")
    page = Paginator(made, _PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "exchange/imports.html", {"access": access, "page": page})


@study_view(Permission.COORDINATE)
def past_import(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    made = get_object_or_404(imports_of(access), pk=pk)
    form, back = ReasonForm(posted(request)), reverse("exchange:imports", args=[access.study.key])
    # The post says which was meant, so that pressing Void twice does not restore.
    voiding = request.POST.get("step") != "restore" if form.is_bound else made.voided_at is None
    if form.is_valid():
        with refusals_on(form):
            act = void_import if voiding else restore_import
            left = act(actor=access.actor, made=made, reason=form.cleaned_data["reason"])
            messages.success(request, f"The import is {'voided' if voiding else 'restored'}.")
            if left:
                details = f"{left:,} {pluralize(left, 'detail keeps,details keep')}"
                messages.warning(request, f"{details} a later value, from an edit or another import.")
            return redirect(back)
    verb, codes = "Void" if voiding else "Restore", _codes(access, made)
    context: dict[str, Any] = {"made": made, "voiding": voiding, "codes": codes[:_CODES_SHOWN], "people": len(codes)}
    context |= {"access": access, "danger": voiding, "since": _since(made) if voiding else 0}
    return form_page(
        request,
        form,
        f"{verb} this import",
        f"{verb} the import",
        back,
        template="exchange/past_import.html",
        **context,
    )


def _codes(access: Access, made: Import) -> list[str]:
    """The codes of the people concerned who are within reach."""
    if made.kind == "participants":
        ids = [*made.stored, *made.changes.values_list("participant", flat=True)]
    elif made.kind == "responses":
        ids = list(matching(Response.with_voided.values_list("participant", flat=True), "pk", made.stored))
    else:
        visits = list({change[0] for change in made.stored})
        ids = list(matching(Visit.objects.values_list("participant", flat=True), "pk", visits))
    return sorted(matching(access.everyone().values_list("code", flat=True), "pk", list(set(ids))))


def _since(made: Import) -> int:
    """How many of its participants have answered since, or how many of its responses were corrected or moved."""
    if made.kind == "participants":
        return len(set(matching(Response.objects.values_list("participant", flat=True), "participant", made.stored)))
    if made.kind != "responses":
        return 0
    stored = Response.with_voided.values_list("revision", "voided_at", "moved_to")
    rows = matching(stored, "pk", made.stored)
    return sum(bool(moved or (revision > Response().revision and not voided)) for revision, voided, moved in rows)
