"""The instruments' own pages. They hold no study's data, so every member of staff may read them."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from epro.catalogue import presenters
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, instrument_keys
from epro.errors import Refused


@require_safe
def instruments(request: HttpRequest) -> HttpResponse:
    listed = [current_version(key).instrument for key in instrument_keys()]
    return render(request, "catalogue/instruments.html", {"instruments": [presenters.outline(each) for each in listed]})


@require_safe
def instrument(request: HttpRequest, key: str) -> HttpResponse:
    version = _version(key)
    return render(request, "catalogue/instrument.html", {"version": version, **presenters.details(version.instrument)})


@require_safe
def definition(request: HttpRequest, key: str) -> HttpResponse:
    version = _version(key)
    headers = {"Content-Disposition": content_disposition_header(True, f"{version.key}.yaml")}
    return HttpResponse(version.source, content_type="application/yaml; charset=utf-8", headers=headers)


def _version(key: str) -> Version:
    try:
        return current_version(key)
    except Refused:
        raise Http404 from None
