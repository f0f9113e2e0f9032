from collections.abc import Iterator

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from epro.accounts.actions import require_administrator
from epro.accounts.requests import actor_of
from epro.catalogue.models import Pack, Version
from epro.catalogue.presenters import status_of
from epro.catalogue.views import version_or_404
from epro.coordination.wording.earlier_sheets import as_in_sheet, with_originals
from epro.coordination.wording.forms import PackForm
from epro.errors import Refused
from epro.studies.language.wording_choice import has_safety_alert
from epro.studies.language.wording_packs import discard_pack, publish_pack, upload_pack
from epro.web.downloads import attachment
from epro.web.forms import posted, refusals_on
from instruments.tables import Problem, TableError
from instruments.wording import texts_of
from instruments.wording_sheet import read_sheet, write_sheet

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_PROBLEMS_SHOWN = 1000


@require_safe
def sheet(request: HttpRequest, key: str, pk: int | None = None) -> HttpResponse:
    """Downloads the wording spreadsheet, empty or filled in with what still serves of a pack.

    A translation of earlier English comes beside that English, or, to renew it, with gaps beside the corrected texts.
    """
    version = version_or_404(key)
    start = None if pk is None else get_object_or_404(Pack, key=key, pk=pk)
    instrument, words = version.instrument, start.words_for(version) if start else {}
    if start and (corrected := start.texts_since_corrected(version)):
        if "renew" in request.GET:
            words = {name: text for name, text in words.items() if name not in corrected}
        else:
            instrument = with_originals(instrument, start.originals)
    content = write_sheet(instrument, words)
    name = f"{key}-wording-{start.language}.xlsx" if start else f"{key}-wording.xlsx"
    return attachment(content, name, XLSX)


def upload(request: HttpRequest, key: str) -> HttpResponse:
    actor, version = actor_of(request), version_or_404(key)
    require_administrator(actor)
    form = PackForm(posted(request), request.FILES or None)
    problems: list[Problem] = []
    if form.is_valid():
        given = form.cleaned_data
        validated = given["kind"] == "validated"
        written_for = as_in_sheet(version.instrument, given["file"].file)
        try:
            words, warnings = read_sheet(given["file"].file, written_for, validated=validated)
        except TableError as error:
            problems = error.problems
            form.add_error("file", "Nothing was stored. Mend what is listed below, and choose the file again.")
        else:
            with refusals_on(form):
                about = {"language": given["language"], "name": given["name"], "validated": validated}
                draft = upload_pack(actor=actor, version=version, words=words, written_for=written_for, **about)
                for warning in warnings:
                    messages.warning(request, warning)
                return redirect("coordination:wording", key, draft.pk)
    context = {"instrument": version.instrument, "form": form, "count": len(problems)}
    return render(request, "coordination/wording/upload.html", context | {"problems": problems[:MOST_PROBLEMS_SHOWN]})


def pack(request: HttpRequest, key: str, pk: int) -> HttpResponse:
    version, shown = version_or_404(key), get_object_or_404(Pack, key=key, pk=pk)
    if request.method == "POST":
        return _decide(request, shown)
    instrument, serving = version.instrument, shown.words_for(version)
    earlier = {name: shown.originals[name] for name in shown.texts_since_corrected(version)}
    context = {
        "instrument": instrument,
        "pack": shown,
        "status": status_of(shown, version),
        "fits": shown.fits(version),
        "earlier": len(earlier),
        "rows": [(text, serving.get(name), earlier.get(name)) for name, text in texts_of(instrument).items()],
        "replaces": version.packs.get(shown.language),
        "stays": list(_staying(shown)) if shown.number is None else [],
        "never_offered": has_safety_alert(instrument) and not shown.validated,
        "may_decide": shown.number is None and actor_of(request).is_administrator,
    }
    return render(request, "coordination/wording/pack.html", context)


def _staying(draft: Pack) -> Iterator[tuple[int, Pack]]:
    """The versions in which a draft would not take over, each with the pack that stays."""
    for version in Version.objects.filter(key=draft.key).defer("source").order_by("number"):
        if (present := version.packs.get(draft.language)) and not version.prefers(draft, to=present):
            yield version.number, present


def _decide(request: HttpRequest, draft: Pack) -> HttpResponse:
    try:
        if "discard" in request.POST:
            discard_pack(actor=actor_of(request), pack=draft)
            messages.success(request, f"{draft} is discarded.")
        else:
            publish_pack(actor=actor_of(request), pack=draft)
            messages.success(request, f"{draft} is published.")
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("coordination:wording", draft.key, draft.pk)
    return redirect("catalogue:instrument", draft.key)
