"""An instrument for another system. It holds no study's data, so every member of staff may have it."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epro.catalogue.fhir.questionnaires import NamedVersion
from epro.catalogue.versions import current_version, instrument_keys
from epro.exchange.definitions.reading import listed
from epro.web.downloads import attachment
from instruments.formats import FORMATS, Definition
from instruments.formats.fhir.files import as_file

_SYSTEMS = {
    "fhir": ("FHIR", "application/fhir+json"),
    "redcap": ("REDCap", "text/csv; charset=utf-8"),
}


@require_safe
def choices(request: HttpRequest, key: str) -> HttpResponse:
    definition = _definition(key)
    systems = [
        {"key": system, "title": title, "findings": listed(FORMATS[system].write(definition).findings)}
        for system, (title, _) in _SYSTEMS.items()
    ]
    return render(
        request, "exchange/definitions/downloads.html", {"instrument": definition.instrument, "systems": systems}
    )


@require_safe
def download(request: HttpRequest, key: str, system: str) -> HttpResponse:
    if system not in _SYSTEMS:
        raise Http404
    definition = _definition(key)
    if system == "fhir":  # named as in a study's export
        content = as_file(NamedVersion.of(current_version(key)).questionnaire())
    else:
        content = FORMATS[system].write(definition).content
    return attachment(content, key + FORMATS[system].suffix, _SYSTEMS[system][1])


def _definition(key: str) -> Definition:
    if key not in instrument_keys():
        raise Http404
    version = current_version(key)
    return Definition(version.source, version.instrument)
