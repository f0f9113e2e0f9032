"""A FHIR R4 Bundle, written a resource at a time."""

import json
import uuid
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Occasion, Person, Record, Scored
from instruments.formats.fhir.elements import OUR_EXTENSIONS, OURS, Json
from instruments.formats.fhir.fhirpath.printer import fhir_code
from instruments.formats.fhir.responses import response_items
from instruments.formats.fhir.writer import as_questionnaire, compact, extensions_for, loinc_codings

_TERMS = "http://terminology.hl7.org/CodeSystem/"
_SURVEY = {"coding": [{"system": f"{_TERMS}observation-category", "code": "survey"}]}
_ABSENT = {"coding": [{"system": f"{_TERMS}data-absent-reason", "code": "unknown"}]}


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
        self.reader = reader
        self.home = f"{settings.EPRO_BASE_URL.rstrip('/')}/studies/{reader.study.key}"
        self.forms: dict[tuple[str, int], Json] = {
            (key, number): as_questionnaire(definition)[0] | {"id": self._id(key, number), "version": str(number)}
            for key, form in reader.forms.items()
            for number, definition in form.versions.items()
        }

    def resources(self) -> Iterator[Json]:
        yield from self.forms.values()
        for person in self.reader.people():
            patient = self._patient(person)
            yield patient
            for record in person.records:
                response = self._response(record, patient)
                yield response
                for key, scored in record.scores.items():
                    yield self._score(record, key, scored, response)
            for visit in person.visits:
                for key in visit.measures:
                    yield self._measure(visit, key, patient)

    def _id(self, *names: object) -> str:
        """A resource's id, which is the same in every export so that a server can tell an update from something new."""
        return str(uuid.uuid5(uuid.NAMESPACE_URL, "/".join(map(str, (self.home, *names)))))

    def _patient(self, person: Person) -> Json:
        contact = {name: str(value) for name, value in person.contact.items() if value}
        facts = _facts(site=person.site, arm=person.arm, status=person.status, start_date=str(person.start_date))
        for key, text in person.attributes.items():
            facts += [{"url": f"{OUR_EXTENSIONS}attribute-value", "extension": extensions_for("", key=key, text=text)}]
        return compact({
            "resourceType": "Patient",
            "id": self._id("participant", person.id),
            "extension": facts,
            "identifier": [{"system": f"{self.home}/participants", "value": person.code}],
            "name": [{"text": contact["name"]}] if "name" in contact else None,
            "telecom": [{"system": kind, "value": contact[kind]} for kind in ("email", "phone") if kind in contact],
            "birthDate": contact.get("birth_date"),
            "address": [{"text": contact["address"]}] if "address" in contact else None,
        })  # fmt: skip

    def _response(self, record: Record, patient: Json) -> Json:
        form = self.forms[record.instrument, record.version]
        values = {**record.answers, **{key: scored.value for key, scored in record.scores.items()}}
        facts = _facts(timepoint=_key(record.visit), completed_on=str(record.completed_on), mode=record.mode)
        return compact({
            "resourceType": "QuestionnaireResponse",
            "id": self._id("response", record.id),
            "language": record.language,
            "extension": facts + _facts(wording=record.wording, pack=record.pack, late=record.late),
            "questionnaire": f"{form['url']}|{record.version}",
            "status": "stopped" if record.partial else "completed",
            "subject": _reference(patient),
            "authored": record.submitted_at.isoformat(),
            "item": response_items(form["item"], record.definition, values),
        })  # fmt: skip

    def _score(self, record: Record, key: str, scored: Scored, response: Json) -> Json:
        score = record.definition.scores[key]
        bands = [
            _concept(f"{record.instrument}-bands", band.id, band.label)
            for band in score.bands
            if band.id == scored.band
        ]
        return compact({
            **_observation(self._id("response", record.id, key), record.visit, response["subject"]),
            "code": _concept(f"{record.instrument}-scores", key, score.title, score.loinc),
            "effectiveDateTime": str(record.completed_on),
            "valueQuantity": None if scored.value is None else {"value": scored.value},
            "dataAbsentReason": compact(_ABSENT | {"text": scored.reason}) if scored.value is None else None,
            "interpretation": bands,
            "derivedFrom": [_reference(response)],
        })  # fmt: skip

    def _measure(self, visit: Occasion, key: str, patient: Json) -> Json:
        return {
            **_observation(self._id(patient["id"], visit.key, key), visit, _reference(patient)),
            "code": _concept("external-measures", key, self.reader.measures[key]),
            "valueQuantity": {"value": visit.measures[key]},
        }


def _observation(name: str, visit: Occasion | None, subject: Json) -> Json:
    facts = _facts(timepoint=_key(visit))
    common = {"status": "final", "category": [_SURVEY], "subject": subject}
    return {"resourceType": "Observation", "id": name, "extension": facts, **common}


def _facts(**facts: object) -> list[Json]:
    return extensions_for(
        OUR_EXTENSIONS, **{name: str(fact) if isinstance(fact, str) else fact for name, fact in facts.items()}
    )


def _key(visit: Occasion | None) -> str:
    return visit.key if visit else ""


def _concept(system: str, code: str, label: str, loinc: str = "") -> Json:
    return {
        "coding": [
            {"system": f"{OURS}CodeSystem/{system}", "code": fhir_code(code), "display": label},
            *loinc_codings(loinc),
        ],
        "text": label,
    }


def _reference(resource: Json) -> Json:
    return {"reference": f"urn:uuid:{resource['id']}"}
