"""From a file's bytes to its Questionnaires, and back."""

import json
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from io import BytesIO
from pathlib import PurePath

from instruments.formats.conversion import Conversion, ConversionError, Definition, Finding, Written, ranked
from instruments.formats.fhir.elements import Json, extension, objects, string
from instruments.formats.fhir.reader import read_questionnaire
from instruments.formats.fhir.writer import as_questionnaire
from instruments.formats.names import Unique
from instruments.formats.settling import settle
from instruments.tables import TableError
from instruments.tables.decoding import find_encoding

_TOO_DEEP = "Its elements are nested too deeply to be a questionnaire."


def recognises(content: bytes) -> bool:
    """Whether the content is FHIR's XML, or any JSON but REDCap's, so that what is not a Questionnaire is told why."""
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"[") and b'"field_name"' in start:  # a dictionary from REDCap's API
        return False
    if re.match(rb"```|//|/\*|#", start) and b'"resourceType"' in start:  # to be told what is before its JSON
        return True
    return re.match(rb"[{\[]|<.*xmlns=.http://hl7.org/fhir", start, re.DOTALL) is not None


def read(content: bytes, name: str, encoding: str | None = None) -> Conversion:
    try:
        resources = list(_resources(_parsed(_decoded(content, encoding))))
        forms = [each for each in resources if _kind(each) == "Questionnaire"]
        if not forms:
            raise ConversionError(_why_not(resources))
        unique = Unique()
        drafts = [read_questionnaire(form, unique(_name(form, name)), resources) for form in forms]
    except RecursionError:
        raise ConversionError(_TOO_DEEP) from None
    others = sorted({_kind(each) or "unnamed" for each in resources} - {"Questionnaire", "ValueSet", "CodeSystem"})
    return settle(drafts, [Finding("", "", f"Its {kind} resources are not converted.") for kind in others])


def joined(files: Sequence[tuple[str, bytes]], encoding: str | None = None) -> tuple[str, bytes]:
    """Several files of FHIR resources as one, under the name of the first that holds a Questionnaire."""
    texts, named = [], []
    for name, content in files:
        try:
            if not recognises(content):
                raise ConversionError("It is not FHIR JSON. Only FHIR files can be given together.")
            texts.append(_decoded(content, encoding))
            kinds = {_kind(each) for each in _resources(_parsed(texts[-1]))}
            if not kinds & {"Questionnaire", "ValueSet", "CodeSystem"}:
                raise ConversionError("It holds no Questionnaire, ValueSet or CodeSystem.")
        except (ConversionError, RecursionError) as error:
            raise ConversionError(f"{name}: {error if isinstance(error, ConversionError) else _TOO_DEEP}") from None
        named += [name] if "Questionnaire" in kinds else []
    # A file may itself be a list of resources.
    parts = (text.strip()[1:-1] if text.lstrip().startswith("[") else text for text in texts)
    return next(iter(named), files[0][0]), f"[{','.join(parts)}]".encode(errors="replace")


def write(definition: Definition) -> Written:
    resource, findings = as_questionnaire(definition.instrument)
    return Written(as_file(resource), ranked(findings))


def as_file(resource: Json) -> bytes:
    return f"{json.dumps(resource, ensure_ascii=False, indent=2)}\n".encode()


def _decoded(content: bytes, encoding: str | None) -> str:
    if encoding is None:
        try:
            return content.decode(json.detect_encoding(content))
        except UnicodeDecodeError:
            pass
    try:
        return content.decode(find_encoding(BytesIO(content), encoding)).removeprefix("\ufeff")
    except TableError:
        raise ConversionError(f"It is not text in {encoding or 'UTF-8 or Windows-1252'}. Save it as UTF-8.") from None


def _parsed(text: str) -> object:
    if text.lstrip().startswith("<"):
        raise ConversionError("It is FHIR in XML. Save it as FHIR JSON.")
    if not text.lstrip().startswith(("{", "[")):
        raise ConversionError(
            "It has a comment or a code fence before its JSON. Remove all that is outside the braces."
        )
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise ConversionError(
            f"It is not valid JSON: {error.msg}, line {error.lineno}, column {error.colno}."
        ) from None
    except (ValueError, ArithmeticError):
        raise ConversionError("It holds a number that is too long to read.") from None


def _name(form: Json, file_name: str) -> str:
    names = (extension(form, "epro-key"), form.get("name"), form.get("id"), form.get("title"), PurePath(file_name).stem)
    return next(filter(None, map(string, names)), "questionnaire")


def _kind(resource: Json) -> str:
    return string(resource.get("resourceType"))[:60]


def _resources(document: object) -> Iterator[Json]:
    for each in objects(document):
        if _kind(each) == "Bundle":
            yield from _resources([entry.get("resource") for entry in objects(each.get("entry"))])
        else:
            yield each
            if _kind(each) != "Questionnaire":
                yield from _resources(each.get("contained"))


def _why_not(resources: list[Json]) -> str:
    kinds = sorted({_kind(each) for each in resources} - {""})
    if "QuestionnaireResponse" in kinds:
        return "It is a FHIR QuestionnaireResponse, which holds one person's answers. Give the Questionnaire itself."
    if kinds and set(kinds) <= {"ValueSet", "CodeSystem"}:
        return f"It holds no FHIR Questionnaire, only: {', '.join(kinds)}. Give the Questionnaire together with it."
    if kinds:
        return f"It holds no FHIR Questionnaire, only: {', '.join(kinds[:5])}."
    return 'It is JSON, but not a FHIR Questionnaire: nothing in it has "resourceType": "Questionnaire".'
