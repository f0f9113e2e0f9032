"""What a server that loads the export depends on: ids, addresses, words and the definitions of the extensions."""

import json
from io import BytesIO
from urllib.parse import urlsplit

import pytest
from django.db import transaction
from fhir.resources.R4B.bundle import Bundle

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.fhir.base import fhir_base, set_fhir_base
from epro.catalogue.fhir.questionnaires import NamedVersion
from epro.catalogue.models import FhirBase
from epro.catalogue.versions import publish
from epro.responses.mending.moving import Destination, move_response
from epro.studies.models import Participant
from epro.studies.participants.codes import change_code
from instruments import library
from instruments.formats import read_definitions
from instruments.formats.fhir.elements import OUR_EXTENSIONS, OWN_KEYS
from instruments.formats.fhir.extensions import structure_definitions
from instruments.formats.fhir.writer import as_questionnaire
from instruments.loader import load_text
from tests import cast
from tests.exchange.exports.awkward import SOURCE
from tests.instruments.formats.fhir.forms import LOINC, MOOD, ORDINAL, double_meanings, elements, mood

MOOD_TEXT = read_definitions(BytesIO(mood())).definitions[0].text


@pytest.fixture
def resources(export):
    def read(key, *options, kind=None):
        content = export(key, "fhir", *options).read_bytes()
        Bundle.model_validate_json(content)
        found = [entry["resource"] for entry in json.loads(content)["entry"]]
        return [each for each in found if kind in (None, each["resourceType"])]

    return read


def giving(instrument):
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": instrument}]}
    return cast.make_study({"key": "trial", "timepoints": [timepoint]})


def published(text):
    return publish(actor=CONSOLE, source=text, name="form.yaml")


def ids(resources):
    return {each["id"] for each in resources}


def test_ids_and_addresses_outlast_a_move_of_the_server_and_a_change_of_code(odd, resources, settings):
    settings.EPRO_BASE_URL = ""
    first = resources("odd")
    assert all(urlsplit(each["system"]).scheme == "https" for one in first for each in one.get("identifier", []))
    settings.EPRO_BASE_URL = "https://moved.example.org"
    assert resources("odd") == first

    change_code(actor=CONSOLE, participant=Participant.objects.get(code="1017"), code="0001", reason="Mistyped")
    set_fhir_base(actor=CONSOLE, address="https://unit.example.org/fhir/", reason="Ours")
    later = resources("odd", "--no-arms")
    assert ids(later) == ids(first)
    assert {each["url"] for each in later if "url" in each} == {
        "https://unit.example.org/fhir/Questionnaire/odd",
        "https://epro.invalid/fhir/Questionnaire/headache_diary",
    }
    assert fhir_base().first_address not in json.dumps(later)


def test_a_moved_response_keeps_its_id_and_names_its_new_subject(db, resources):
    study = cast.make_study()
    wrong, right = cast.make_participant(study, "A"), cast.make_participant(study, "B")
    response = cast.complete(wrong, "tsqm", {"q1": 7})
    before = resources("tsqm")
    for person in (right, wrong, right):
        to = Destination(person, person.visits.get(timepoint__key="baseline"))
        [response] = move_response(actor=CONSOLE, response=response, to=to, reason="Another's paper")
    after = resources("tsqm")

    assert ids(after) == ids(before)
    subject = next(each["id"] for each in after if each.get("identifier", [{}])[0].get("value") == "B")
    assert {each["subject"]["reference"] for each in after if "subject" in each} == {f"urn:uuid:{subject}"}


@pytest.mark.parametrize("address", ["", "http://localhost:8000"])
def test_two_installations_without_a_public_address_share_no_id(db, resources, settings, address):
    settings.EPRO_BASE_URL = address
    with transaction.atomic():
        cast.make_study()
        one = resources("tsqm")
        FhirBase.objects.all().delete()  # as in a backup from before the first export
        assert resources("tsqm") == one
        transaction.set_rollback(True)
    cast.make_study()
    assert not ids(one) & ids(resources("tsqm"))


def test_a_transaction_puts_the_same_resources_and_its_references_resolve(odd, export, resources):
    content = export("odd", "fhir-transaction").read_bytes()
    bundle, entries = Bundle.model_validate_json(content), json.loads(content)["entry"]

    assert bundle.type == "transaction"
    assert [each["resource"] for each in entries] == resources("odd")
    for each in bundle.entry:
        assert (each.request.method, each.request.url) == ("PUT", f"{type(each.resource).__name__}/{each.resource.id}")
    references = {each["reference"] for each in elements(entries) if "reference" in each}
    assert references
    assert references <= {each["fullUrl"] for each in entries}


def test_an_imported_form_is_answered_and_exported_under_its_own_names(db, resources):
    published(MOOD_TEXT)
    cast.complete(cast.make_participant(giving("mood2")), "mood2", {"/1": "LA6571-9"})
    form, _, response, total = resources("trial")

    assert (form["url"], form["version"], form["item"][:2]) == (MOOD["url"], "4.0", MOOD["item"][:2])
    assert MOOD["item"][2]["code"][0] in total["code"]["coding"]
    assert response["questionnaire"] == "https://sponsor.example/Questionnaire/mood2|4.0"
    weight = [{"url": ORDINAL, "valueDecimal": 3}]
    answer = {"system": LOINC, "code": "LA6571-9", "display": "Nearly every day", "extension": weight}
    assert response["item"] == [
        {"linkId": "/1", "text": "How often were you low?", "answer": [{"valueCoding": answer}]}
    ]


def test_an_edited_form_does_not_pass_for_its_owner_s(db, resources):
    published(MOOD_TEXT)
    study = giving("mood2")
    alert = "alerts: {low: {title: Low, when: value(`/1`) = 3}}\n"
    for text in (MOOD_TEXT, MOOD_TEXT + alert, MOOD_TEXT.replace("tense", "worried")):
        published(text)
        cast.complete(cast.make_participant(study), "mood2", {"/1": "LA6568-5"})

    forms = resources("trial", kind="Questionnaire")
    assert [(each["version"], each.get("derivedFrom")) for each in forms] == [
        ("4.0", None),
        ("4.0-mood2.3", [f"{MOOD['url']}|4.0"]),
    ]
    named = [each["questionnaire"].partition("|")[2] for each in resources("trial", kind="QuestionnaireResponse")]
    assert named == ["4.0", "4.0", "4.0-mood2.3"]
    copy = published(MOOD_TEXT.replace("key: mood2", "key: copy").replace("tense", "calm"))
    assert NamedVersion.of(copy).questionnaire()["version"] == "4.0-copy.1"


def test_a_version_that_changes_meanings_changes_no_earlier_name(odd, resources):
    before = resources("odd")
    published(SOURCE.replace("2: Well", "2: Awful").replace("A third of mood", "Gloom").replace("High", "Dire"))
    cast.complete(cast.make_participant(odd, "NEW", arm="sham"), "odd", {"mood": 2})
    after = resources("odd")

    assert all(each in after for each in before)
    assert {"Awful", "Well", "Gloom", "Dire", "High"} <= {each.get("display") for each in elements(after)}
    assert double_meanings(after) == {}


def test_a_response_has_the_words_that_the_patient_saw(db, resources):
    study = cast.make_study()
    cast.complete(cast.make_participant(study, "A"), "tsqm", {"q1": 7})
    cast.make_pack("tsqm", "es", words={"items.q1.text": "¿Funciona?", "items.q1.options.7": "Muchísimo"})
    cast.complete(cast.make_participant(study, "B", language="es"), "tsqm", {"q1": 7})
    forms = {f"{each['url']}|{each['version']}": each for each in resources("tsqm", kind="Questionnaire")}
    english, spanish = resources("tsqm", kind="QuestionnaireResponse")

    def q1(resource):
        return next(each for each in elements(resource) if each.get("linkId") == "q1")

    said, dijo = (q1(each)["answer"][0]["valueCoding"] for each in (english, spanish))
    assert (q1(spanish)["text"], dijo["display"], said["display"]) == ("¿Funciona?", "Muchísimo", "Extremely satisfied")
    assert (dijo["system"], dijo["code"]) == (said["system"], said["code"])
    asked = forms[spanish["questionnaire"]]
    assert (asked["language"], q1(asked)["text"], asked["derivedFrom"]) == (
        "es",
        "¿Funciona?",
        [english["questionnaire"]],
    )
    assert "Examplamide" in json.dumps(spanish["extension"])
    [(_, back)] = read_definitions(BytesIO(json.dumps(asked).encode())).definitions
    assert back.items["q1"].text == "¿Funciona?"


def test_every_extension_is_defined_with_its_type_and_place(odd, resources):
    defined = {each["url"].removeprefix(OUR_EXTENSIONS): each for each in structure_definitions()}
    assert {name for names in OWN_KEYS.values() for name in names} <= defined.keys()
    keys = library.keys()
    limits = load_text(SOURCE.replace("type: date", "type: date, min: today - 9, max: today"))
    forms = [as_questionnaire(each)[0] for each in (limits, *map(library.load, keys))]

    def uses(element, path):
        yield from ((each, path) for each in element.get("extension", []) if each["url"].startswith(OUR_EXTENSIONS))
        for key in ("item", "answerOption"):
            for child in element.get(key, []):
                yield from uses(child, f"{path}.{key}".replace("item.item", "item"))

    for resource in [*resources("odd", "--identifiers"), *forms]:
        for extension, path in uses(resource, resource["resourceType"]):
            definition = defined[extension["url"].removeprefix(OUR_EXTENSIONS)]
            assert path in [each["expression"] for each in definition["context"]]
            types = {
                each["id"]: each["type"][0]["code"] for each in definition["differential"]["element"] if "type" in each
            }
            parts = {f"Extension.extension:{each['url']}": each for each in extension.get("extension", [])}
            for name, part in (parts or {"Extension": extension}).items():
                assert f"value{types[f'{name}.value[x]'].capitalize()}" in part


def test_staff_see_the_base_and_download_what_the_export_names(odd, resources, signed_in, settings):
    settings.EPRO_BASE_URL = "https://epro.example.org"
    client = signed_in(cast.make_user("outsider"))
    assert "<code>https://epro.example.org</code>" in client.get("/fhir/").text
    bundle = Bundle.model_validate_json(client.get("/fhir/extensions.json").content)
    assert f"{OUR_EXTENSIONS}does_not_apply" in [each.resource.url for each in bundle.entry]
    downloaded = json.loads(client.get("/instruments/odd/download/fhir/").content)
    assert downloaded["url"] == "https://epro.example.org/Questionnaire/odd"
    assert downloaded | {"id": ""} in [each | {"id": ""} for each in resources("odd")]


def test_an_administrator_sets_the_base_with_a_reason(db, signed_in):
    client, first = signed_in(cast.make_user("administrator", is_administrator=True)), fhir_base().address
    for wrong in ("unit.example.org", "https://unit.example.org/a b", "https://x.org/?a", "http://localhost/fhir"):
        assert client.post("/fhir/base/", {"address": wrong, "reason": "Ours"}).context["form"].errors
    assert fhir_base().address == first

    assert client.post("/fhir/base/", {"address": " https://unit.example.org/fhir/", "reason": "Ours"}).url == "/fhir/"
    detail = Event.objects.get(action="fhir_base.changed").detail
    assert (detail.old, detail.new) == ({"address": first}, {"address": "https://unit.example.org/fhir"})
    assert (fhir_base().address, detail.reason) == ("https://unit.example.org/fhir", "Ours")
