"""A FHIR R4 Bundle, written a resource at a time."""

import json
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from epro.catalogue.fhir.base import fhir_base
from epro.catalogue.fhir.questionnaires import NamedVersion
from epro.catalogue.models import Version
from epro.catalogue.versions import known_to
from epro.exchange.exports.columns import cell_of
from epro.exchange.exports.tables import ROLES
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Occasion, Person, Record, Scored
from epro.responses.models import Response
from instruments.codings import Canonical
from instruments.definition import Instrument
from instruments.formats.fhir.elements import OUR_EXTENSIONS, Json
from instruments.formats.fhir.fhirpath.printer import fhir_code
from instruments.formats.fhir.responses import response_items
from instruments.formats.fhir.writer import codings_of, compact, extensions_for
from instruments.reasons import does_not_apply

_TERMS = "http://terminology.hl7.org/CodeSystem/"
_SURVEY = {"coding": [{"system": f"{_TERMS}observation-category", "code": "survey"}]}


def write(reader: Reader, path: Path, *, transaction: bool = False) -> None:
    kind = "transaction" if transaction else "collection"
    start = {"resourceType": "Bundle", "type": kind, "timestamp": timezone.now().isoformat()}
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(start).removesuffix("}"))
        written = 0
        for written, resource in enumerate(_Bundle(reader).resources(), 1):
            file.write(',"entry":[\n' if written == 1 else ",\n")
            entry = {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource}
            if transaction:
                entry["request"] = {"method": "PUT", "url": f"{resource['resourceType']}/{resource['id']}"}
            file.write(json.dumps(entry, ensure_ascii=False, separators=(",", ":")))
        file.write("\n]}\n" if written else "}\n")


class _Bundle:
    def __init__(self, reader: Reader) -> None:
        self.reader, base = reader, fhir_base()
        self.home, self.first_home = (
            f"{each}/studies/{reader.study.key}" for each in (base.address, base.first_address)
        )
        stored = Version.objects.filter(known_to(reader.study.pk), key__in=reader.forms).defer("source")
        self.versions = {(each.key, each.number): NamedVersion(each, f"{base.address}/") for each in stored}
        moved = Response.with_voided.using(reader.using).filter(participant__study=reader.study, moved_to__isnull=False)
        self.originals = dict(moved.values_list("moved_to", "pk"))
        self.forms: dict[tuple[str, int, int], Json] = {}
        """The Questionnaires by instrument, version and pack. Pack 0 is the definition's own words."""
        for key, form in reader.forms.items():
            for number in form.versions:
                self.forms[key, number, 0] = self._questionnaire(key, number)
            for words in form.wordings:
                if words.pack_number:
                    worded = self._questionnaire(key, words.version, words.definition)
                    self.forms[key, words.version, words.pack_number] = worded

    def resources(self) -> Iterator[Json]:
        yield from {each["id"]: each for each in self.forms.values()}.values()
        for person in self.reader.people():
            patient = self._patient(person)
            yield patient
            for record in person.records:
                response = self._response(record, patient, ZoneInfo(person.time_zone))
                yield response
                for key, scored in record.scores.items():
                    yield self._score(record, key, scored, response)
            for visit in person.visits:
                for key in visit.measures:
                    yield self._measure(visit, key, patient)

    def _id(self, *names: object) -> str:
        """A resource's id, which is the same in every export so that a server can tell an update from something new."""
        return str(uuid.uuid5(uuid.NAMESPACE_URL, "/".join(map(str, (self.first_home, *names)))))

    def _response_id(self, record: Record, *score: str) -> str:
        """A move stores a copy. That takes the first row's id, so that a server moves its own resource too."""
        pk = record.id
        while pk in self.originals:
            pk = self.originals[pk]
        return self._id("response", pk, *score)

    def _questionnaire(self, key: str, number: int, worded: Instrument | None = None) -> Json:
        named = self.versions[key, number]
        resource, source = named.questionnaire(worded), named.source.version
        names: list[object] = [source.key, source.number]
        if worded or source.key in {"participant", "response"}:  # such a key alone would give another resource's id
            names = ["questionnaire", *names, resource.get("version")]
        return resource | {"id": self._id(*names)}

    def _patient(self, person: Person) -> Json:
        contact = {name: str(value) for name, value in person.contact.items() if value}
        facts = _facts(site=person.site, arm=person.arm, status=person.status, start_date=str(person.start_date))
        return compact({
            "resourceType": "Patient",
            "id": self._id("participant", person.id),
            "extension": facts + _attributes(person.attributes),
            "identifier": [{"system": f"{self.home}/participants", "value": person.code}],
            "name": [{"text": contact["name"]}] if "name" in contact else None,
            "telecom": [{"system": kind, "value": contact[kind]} for kind in ("email", "phone") if kind in contact],
            "birthDate": contact.get("birth_date"),
            "address": [{"text": contact["address"]}] if "address" in contact else None,
        })  # fmt: skip

    def _response(self, record: Record, patient: Json, zone: ZoneInfo) -> Json:
        form = self.forms[record.instrument, record.version, record.words.pack_number if record.words else 0]
        values = {**record.answers, **{key: scored.text or scored.value for key, scored in record.scores.items()}}
        facts = _facts(timepoint=_key(record.visit), completed_on=str(record.completed_on), mode=record.mode)
        facts += _facts(wording=record.wording, pack=record.pack, late=record.late)
        return compact({
            "resourceType": "QuestionnaireResponse",
            "id": self._response_id(record),
            "language": record.language,
            "extension": facts + _attributes(record.attributes),
            "questionnaire": str(Canonical(form["url"], form.get("version", ""))),
            "status": "stopped" if record.partial else "completed",
            "subject": _reference(patient),
            "author": {"type": "Practitioner", "display": record.entered_by} if record.entered_by else None,
            "source": {"type": "Practitioner", "display": ROLES[record.completed_by]} if record.completed_by else None,
            "authored": record.submitted_at.isoformat(),
            "item": response_items(form["item"], record.definition, values, texts=True, zone=zone),
        })  # fmt: skip

    def _score(self, record: Record, key: str, scored: Scored, response: Json) -> Json:
        score = record.definition.scores[key]
        systems = self.versions[record.instrument, record.version].score_systems[key]
        bands = [_concept(systems.bands, band.id, band.label) for band in score.bands if band.id == scored.band]
        return compact({
            **_observation(self._response_id(record, key), record.visit, response["subject"]),
            "code": _concept(systems.score, key, score.title, *codings_of(score)),
            "effectiveDateTime": str(record.completed_on),
            "valueQuantity": None if scored.value is None else {"value": scored.value},
            "valueString": scored.text,
            "dataAbsentReason": _absence(scored.reason) if scored.value is None and not scored.text else None,
            "interpretation": bands,
            "derivedFrom": [_reference(response)],
        })  # fmt: skip

    def _measure(self, visit: Occasion, key: str, patient: Json) -> Json:
        return {
            **_observation(self._id(patient["id"], visit.key, key), visit, _reference(patient)),
            "code": _concept(f"{self.home}/CodeSystem/external-measures", key, self.reader.measures[key]),
            "valueQuantity": {"value": visit.measures[key]},
        }


def _observation(name: str, visit: Occasion | None, subject: Json) -> Json:
    facts = _facts(timepoint=_key(visit))
    common = {"status": "final", "category": [_SURVEY], "subject": subject}
    return {"resourceType": "Observation", "id": name, "extension": facts, **common}


def _absence(reason: str) -> Json:
    code = "not-applicable" if does_not_apply(reason) else "unknown"
    return compact({"coding": [{"system": f"{_TERMS}data-absent-reason", "code": code}], "text": reason})


def _facts(**facts: object) -> list[Json]:
    return extensions_for(
        OUR_EXTENSIONS, **{name: str(fact) if isinstance(fact, str) else fact for name, fact in facts.items()}
    )


def _attributes(attributes: Mapping[str, Any]) -> list[Json]:
    return [
        {
            "url": f"{OUR_EXTENSIONS}attribute-value",
            "extension": extensions_for("", key=key, text=cell_of(value, "text")),
        }
        for key, value in attributes.items()
        if value is not None
    ]


def _key(visit: Occasion | None) -> str:
    return visit.key if visit else ""


def _concept(system: str, code: str, label: str, *others: Json) -> Json:
    return {"coding": [{"system": system, "code": fhir_code(code), "display": label}, *others], "text": label}


def _reference(resource: Json) -> Json:
    return {"reference": f"urn:uuid:{resource['id']}"}
