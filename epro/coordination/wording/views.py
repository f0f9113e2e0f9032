from collections.abc import Iterator

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from epro.accounts.requests import actor_of
from epro.audit.study_lock import MESSAGE
from epro.catalogue.models import Pack, Version
from epro.catalogue.presenters import status_of
from epro.catalogue.versions import packs_of, versions_of
from epro.catalogue.views import OwnForm, version_or_404
from epro.coordination.wording.earlier_sheets import as_in_sheet, with_originals
from epro.coordination.wording.forms import PackForm
from epro.errors import Locked, Refused
from epro.studies.language.wording_choice import has_safety_alert
from epro.studies.language.wording_packs import discard_pack, publish_pack, require_wording_rights, upload_pack
from epro.web.downloads import attachment
from epro.web.forms import posted, refusals_on
from instruments.companion_words import usual_words
from instruments.tables import Problem, TableError
from instruments.wording import texts_of
from instruments.wording_sheet import read_sheet, write_sheet

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_PROBLEMS_SHOWN = 1000


@require_safe
def sheet(request: HttpRequest, key: str, pk: int | None = None, own: OwnForm | None = None) -> HttpResponse:
    """Downloads the wording spreadsheet, empty or filled in with what still serves of a pack.

    A translation of earlier English comes beside that English, or, to renew it, with gaps beside the corrected texts.
    """
    version = own.version if own else version_or_404(key)
    start = None if pk is None else get_object_or_404(packs_of(version), pk=pk)
    instrument, words = version.instrument, start.words_for(version) if start else {}
    if start and (corrected := start.texts_since_corrected(version)):
        if "renew" in request.GET:
            words = {name: text for name, text in words.items() if name not in corrected}
        else:
            instrument = with_originals(instrument, start.originals)
    content = write_sheet(instrument, words)
    name = f"{key}-wording-{start.language}.xlsx" if start else f"{key}-wording.xlsx"
    return attachment(content, name, XLSX)


def upload(request: HttpRequest, key: str, own: OwnForm | None = None) -> HttpResponse:
    actor, version = actor_of(request), own.version if own else version_or_404(key)
    require_wording_rights(actor, version.study)
    if own and not own.may_word:
        raise Locked(MESSAGE)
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
                return redirect(version.url("coordination:wording", draft.pk))
    context = {"instrument": version.instrument, "version": version, "form": form, "count": len(problems)}
    return render(request, "coordination/wording/upload.html", context | {"problems": problems[:MOST_PROBLEMS_SHOWN]})


def pack(request: HttpRequest, key: str, pk: int, own: OwnForm | None = None) -> HttpResponse:
    version = own.version if own else version_or_404(key)
    shown = get_object_or_404(packs_of(version), pk=pk)
    if request.method == "POST":
        return _decide(request, version, shown)
    instrument, serving = version.instrument, shown.words_for(version)
    earlier = {name: shown.originals[name] for name in shown.texts_since_corrected(version)}
    usual = usual_words(shown.language)._asdict()
    pictured = (item for item in instrument.items.values() if item.image)
    pictures = {f"items.{item.id}.image_description": instrument.images[item.image] for item in pictured}
    context = {
        "instrument": instrument,
        "version": version,
        "pack": shown,
        "status": status_of(shown, version),
        "fits": shown.fits(version),
        "earlier": len(earlier),
        "rows": [
            (text, serving.get(name), earlier.get(name), usual.get(name), pictures.get(name))
            for name, text in texts_of(instrument).items()
        ],
        "replaces": version.packs.get(shown.language),
        "stays": list(_staying(shown)) if shown.number is None and not own else [],
        "never_offered": has_safety_alert(instrument) and not shown.validated,
        "may_decide": shown.number is None and (own.may_word if own else actor_of(request).is_administrator),
    }
    return render(request, "coordination/wording/pack.html", context)


def _staying(draft: Pack) -> Iterator[tuple[int, Pack]]:
    """The versions in which a draft would not take over, each with the pack that stays."""
    for version in versions_of(draft.key):
        if (present := version.packs.get(draft.language)) and not version.prefers(draft, to=present):
            yield version.number, present


def _decide(request: HttpRequest, version: Version, draft: Pack) -> HttpResponse:
    try:
        if "discard" in request.POST:
            discard_pack(actor=actor_of(request), pack=draft)
            messages.success(request, f"{draft} is discarded.")
        else:
            publish_pack(actor=actor_of(request), pack=draft)
            messages.success(request, f"{draft} is published.")
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(version.url("coordination:wording", draft.pk))
    return redirect(version.url())
