"""The routes to a blank form."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_GET

from epro.catalogue.views import OwnForm, version_or_404
from epro.coordination.entry.forms import BlankForm, PaperSizeForm
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.lookup import find_questionnaire
from epro.coordination.entry.printing import forms_read, print_blank, print_for_visit
from epro.documents.pdf import Paper
from epro.errors import Refused
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.downloads import PDF, attachment
from epro.web.forms import refusals_on


@require_GET
def blank_form(request: HttpRequest, key: str, number: int | None = None, own: OwnForm | None = None) -> HttpResponse:
    version = own.version if own else version_or_404(key, number)
    instrument = version.instrument
    packs = {instrument.language: None, **version.packs}
    usable = {language: pack for language, pack in packs.items() if pack is None or pack.fits(version)}
    form = BlankForm(instrument, list(usable), request.GET or None)
    if form.is_valid():
        chosen = form.cleaned_data
        pack = usable[chosen["language"]]
        layout = Layout(version.worded(pack), chosen.get("parts", []), {}, chosen.get("follow_up", False))
        if version.study:
            layout = layout.among(forms_read(instrument, version.study))
        with refusals_on(form):
            return _download(print_blank(layout, chosen["paper"], pack, version=version.number), key)
    return render(
        request, "coordination/entry/blank.html", {"instrument": instrument, "version": version, "form": form}
    )


@require_GET
@study_view(Permission.COORDINATE)
def visit_form(request: HttpRequest, access: Access, pk: int, instrument: str) -> HttpResponse:
    questionnaire = find_questionnaire(access, pk, instrument)
    visit = questionnaire.visit
    size = PaperSizeForm({"paper": request.GET.get("paper", Paper.A4).lower()})
    if not size.is_valid():
        return HttpResponseBadRequest(f"The paper must be {' or '.join(Paper)}.", content_type="text/plain")
    try:
        pdf = print_for_visit(actor=access.actor, questionnaire=questionnaire, paper=size.cleaned_data["paper"])
    except Refused as error:
        messages.error(request, str(error))
        return redirect("coordination:participant", access.study.key, visit.participant_id)
    return _download(pdf, f"{visit.participant.code}-{visit.name}-{instrument}")


def _download(pdf: bytes, name: str) -> HttpResponse:
    return attachment(pdf, f"{slugify(name, allow_unicode=True)}-form.pdf", PDF)
