"""The instruments' own pages. The library's hold no study's data, so every member of staff may read them.

A study's own form has the same pages within its study, which passes it to each view as `own`.
"""

from typing import NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from epro.accounts.requests import actor_of
from epro.catalogue import presenters
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, forms_known_to, instrument_keys, versions_of
from epro.errors import Refused
from epro.web.downloads import attachment


class OwnForm(NamedTuple):
    version: Version
    may_word: bool
    """Whether the reader may add wording packs to it."""


@require_safe
def instruments(request: HttpRequest) -> HttpResponse:
    listed = [presenters.listing(current_version(key)) for key in instrument_keys()]
    return render(request, "catalogue/instruments.html", {"instruments": listed})


@require_safe
def instrument(request: HttpRequest, key: str, own: OwnForm | None = None) -> HttpResponse:
    version = own.version if own else version_or_404(key)
    details = presenters.details(version.instrument, forms_known_to(version.study_id))
    context = {"version": version, **details, **presenters.wordings(version)}
    context["earlier_numbers"] = range(version.number - 1, 0, -1) if version.built_in else ()
    context["may_word"] = own.may_word if own else actor_of(request).is_administrator
    if own:
        earlier = Version.objects.filter(key=key, study=version.study_id, number__lt=version.number, withdrawn=False)
        context["earlier_numbers"] = earlier.order_by("-number").values_list("number", flat=True)
    return render(request, "catalogue/instrument.html", context)


@require_safe
def definition(request: HttpRequest, key: str, own: OwnForm | None = None) -> HttpResponse:
    version = own.version if own else version_or_404(key)
    return attachment(version.source, f"{version.key}.yaml", "application/yaml; charset=utf-8")


def version_or_404(key: str, number: int | None = None) -> Version:
    """The instrument's current version, or the one with this number."""
    if number is not None:
        return get_object_or_404(versions_of(key), number=number)
    try:
        return current_version(key)
    except Refused:
        raise Http404 from None
