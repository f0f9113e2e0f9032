"""FHIR's JSON as people really write it: any element may be missing, or of the wrong shape."""

import re
from decimal import Decimal
from typing import Any

from instruments.dates_and_times import read_datetime
from instruments.formats.redcap.markup import plain_text
from instruments.loader.schema import LOINC_CODE
from instruments.numbers import Exact, exact

Json = dict[str, Any]

CORE = "http://hl7.org/fhir/StructureDefinition/"
SDC = "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-"
LOINC = "http://loinc.org"
# FHIR wants an address as the name of an extension or a code system. This one is only a name.
OURS = "https://epro.invalid/fhir/"
OUR_EXTENSIONS = f"{OURS}StructureDefinition/"
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")
WEIGHTS = ("ordinalValue", "itemWeight")
ORIGIN_KEYS = ("form", "item", "at", "detail")
# The keys of a definition that FHIR has no place for, and that travel in extensions of our own.
OWN_KEYS = {
    "form": (
        "short_title",
        "patient_title",
        "minutes",
        "recall_days",
        "wording",
        "follow_up_introduction",
        "follow_up_reminder",
    ),
    "part": ("together", "baseline"),
    "item": ("identifying",),
    "option": ("does_not_apply",),
    "score": ("better", "headline", "supplementary", "decimals"),
}


def objects(value: object) -> list[Json]:
    return [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)]


def first(value: object) -> Json:
    return next(iter(objects(value)), {})


def string(value: object) -> str:
    return _UNWRITABLE.sub("", str(value)).strip() if isinstance(value, str | int | Decimal) else ""


def flag(value: object) -> bool:
    return string(value).lower() == "true"


def number(value: object) -> Exact | None:
    """The number in a value, which may be a text but not `true`."""
    return None if isinstance(value, bool) else exact(string(value))


def clock_time(text: str) -> str | None:
    """A dateTime as a clock showed it, without its time zone: answers here are by the patient's own clock."""
    return read_datetime(re.sub(r"Z$|(?<=:\d\d)[+-]\d\d:\d\d$", "", text))


def value_of(element: Json, prefix: str = "value") -> Any:
    """The content of `valueString`, `valueCoding` or whichever is there."""
    return next((value for key, value in element.items() if key.startswith(prefix)), None)


def name_of(extension: Json) -> str:
    """An extension's name without its guide's prefix, as extensions have moved between guides across releases."""
    url = string(extension.get("url"))
    if url.startswith(OUR_EXTENSIONS):
        return f"epro-{url.removeprefix(OUR_EXTENSIONS)}"
    name = url.rpartition("/")[2]
    for prefix in ("sdc-", "questionnaire-", "valueset-", "codesystem-", "iso21090-CO-"):
        name = name.removeprefix(prefix)
    return "ordinalValue" if url.endswith("iso21090-CO-value") else name


def extensions(element: Json, *names: str) -> list[Json]:
    return [each for each in objects(element.get("extension")) if name_of(each) in names]


def extension(element: Json, *names: str) -> Any:
    return value_of(first(extensions(element, *names)))


def own_keys(element: Json, kind: str) -> Json:
    found = {key: extension(element, f"epro-{key}") for key in OWN_KEYS[kind]}
    return {
        key: value if isinstance(value, bool) else string(value) for key, value in found.items() if value is not None
    }


def loinc_of(element: Json) -> str:
    codes = (string(each.get("code")) for each in objects(element.get("code")) if each.get("system") == LOINC)
    return next((code for code in codes if re.fullmatch(LOINC_CODE, code)), "")


def control_of(item: Json) -> str:
    return string(first(first(extension(item, "itemControl")).get("coding")).get("code"))


def weight_of(*elements: Json) -> Exact | None:
    weights = (number(extension(element, *WEIGHTS)) for element in elements)
    return next((weight for weight in weights if weight is not None), None)


def words(element: Json, key: str) -> str:
    """An element's text. Where it also comes formatted, that is taken, as it is what the form's own users see."""
    rendering = first(element.get(f"_{key}"))
    formatted, _ = plain_text(string(extension(rendering, "rendering-xhtml")))
    return formatted or string(element.get(key)) or string(extension(rendering, "rendering-markdown"))
