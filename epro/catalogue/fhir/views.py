"""What another system needs to know to read this installation's FHIR. It holds no study's data."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from epro.accounts.actions import require_administrator
from epro.accounts.requests import actor_of
from epro.catalogue.fhir.base import fhir_base, set_fhir_base
from epro.web.downloads import attachment
from epro.web.forms import ReasonForm, form_page, posted, refusals_on
from instruments.formats.fhir.elements import OUR_EXTENSIONS, OURS
from instruments.formats.fhir.extensions import as_transaction, structure_definitions
from instruments.formats.fhir.files import as_file


class _BaseForm(ReasonForm):
    address = forms.CharField(
        label="Base address",
        help_text="One that belongs to your organisation, such as https://trials.example.org/fhir. "
        "Nothing needs to be served there.",
        widget=forms.TextInput({"inputmode": "url", "spellcheck": "false"}),
    )
    field_order = ["address", "reason"]


@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    extensions = [
        {"name": each["url"].removeprefix(OUR_EXTENSIONS), "description": each["description"]}
        for each in structure_definitions()
    ]
    context = {"base": fhir_base(), "shared": OURS, "extensions_base": OUR_EXTENSIONS, "extensions": extensions}
    return render(request, "catalogue/fhir.html", context)


@require_safe
def extensions(_request: HttpRequest) -> HttpResponse:
    return attachment(as_file(as_transaction()), "epro-extensions.json", "application/fhir+json")


def change_base(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require_administrator(actor)
    form = _BaseForm(posted(request), initial={"address": fhir_base().address})
    if form.is_valid():
        with refusals_on(form):
            base = set_fhir_base(actor=actor, **form.cleaned_data)
            messages.success(request, f"The base address is {base.address}.")
            return redirect("catalogue:fhir")
    intro = (
        "Later files will name this installation’s own questionnaires, codes and participants under the new address. "
        "Resources keep their ids, but searches that use the old addresses will need changing, so it is best to set "
        "this before the first file goes to another system."
    )
    return form_page(request, form, "Change the FHIR base address", "Change address", reverse("catalogue:fhir"), intro)
