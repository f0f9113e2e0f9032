"""The addresses and terminology codes that a Questionnaire brings with it, as a definition's keys."""

import re
from collections.abc import Callable

from instruments.formats.drafts import Keys
from instruments.formats.fhir.elements import LOINC, OURS, Json, loinc_of, objects, string
from instruments.loader.schema import ADDRESS, FHIR_CODE, FHIR_VERSION

_Note = Callable[[str], None]


def address(value: object) -> str:
    """An absolute address, or nothing. One under epro's placeholder is nobody's own, and is named afresh."""
    text = string(value)
    return text if re.fullmatch(ADDRESS, text) and not text.startswith(OURS) else ""


def canonical_keys(form: Json, note: _Note) -> Keys:
    url, version = string(form.get("url")), string(form.get("version"))
    if url.startswith(OURS):
        return {}
    if url and not address(url):
        note("Its url is not an absolute address, so it is given another.")
    if version and not re.fullmatch(FHIR_VERSION, version):
        note("Its version cannot be part of an address, and is not kept.")
        version = ""
    return {key: text for key, text in (("url", address(url)), ("version", version)) if text}


def coding_keys(coding: Json) -> Keys:
    """A coding's keys, or nothing unless it has both a code and an absolute system."""
    system, code = address(coding.get("system")), string(coding.get("code"))
    if not (system and re.fullmatch(FHIR_CODE, code)):
        return {}
    display = string(coding.get("display"))
    return {"system": system, "code": code} | ({"display": display} if display else {})


def code_keys(element: Json, note: _Note) -> Keys:
    """An element's `code`, as `loinc` and, where that does not say it all, `codings`."""
    codings, loinc = [coding_keys(each) for each in objects(element.get("code"))], loinc_of(element)
    if not all(codings):
        note("A terminology code with no absolute system is not kept.")
    kept = [each for each in codings if each]
    return {"loinc": loinc, "codings": [] if kept == [{"system": LOINC, "code": loinc}] else kept}
