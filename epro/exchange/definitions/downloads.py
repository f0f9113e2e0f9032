"""An instrument for another system. Every member of staff may have one of the library's."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epro.catalogue.fhir.questionnaires import NamedVersion
from epro.catalogue.views import OwnForm, version_or_404
from epro.exchange.definitions.reading import listed
from epro.web.downloads import attachment
from instruments.formats import FORMATS, Definition
from instruments.formats.fhir.files import as_file

_SYSTEMS = {
    "fhir": ("FHIR", "application/fhir+json"),
    "redcap": ("REDCap", "text/csv; charset=utf-8"),
}


@require_safe
def choices(request: HttpRequest, key: str, own: OwnForm | None = None) -> HttpResponse:
    version = own.version if own else version_or_404(key)
    definition = Definition(version.source, version.instrument)
    systems = [
        {"key": system, "title": title, "findings": listed(FORMATS[system].write(definition).findings)}
        for system, (title, _) in _SYSTEMS.items()
    ]
    return render(
        request,
        "exchange/definitions/downloads.html",
        {"instrument": definition.instrument, "version": version, "systems": systems},
    )


@require_safe
def download(request: HttpRequest, key: str, system: str, own: OwnForm | None = None) -> HttpResponse:
    if system not in _SYSTEMS:
        raise Http404
    version = own.version if own else version_or_404(key)
    definition = Definition(version.source, version.instrument)
    if system == "fhir":  # named as in a study's export
        content = as_file(NamedVersion.of(version).questionnaire())
    else:
        content = FORMATS[system].write(definition).content
    return attachment(content, key + FORMATS[system].suffix, _SYSTEMS[system][1])
