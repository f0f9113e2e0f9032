"""One code has one meaning, and a form's own names and codes go out as they came in."""

import json
import os
from io import BytesIO
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from fhir.resources.R4B.questionnaire import Questionnaire

from instruments import library
from instruments.errors import DefinitionError
from instruments.formats import read_definitions
from instruments.formats.fhir.enabling import coding
from instruments.formats.fhir.systems import score_systems
from instruments.formats.fhir.writer import as_questionnaire
from instruments.loader import load_text
from tests.instruments.formats.fhir.forms import MOOD, ORDINAL, answer_codings, double_meanings, elements

SAMPLES = sorted(Path(os.environ["EPRO_SAMPLES"], "fhir").glob("*.json")) if "EPRO_SAMPLES" in os.environ else []
SNOMED = "http://snomed.info/sct"
SLEEP = """
format: 1
key: sleep
title: Sleep
items:
  - {id: a, text: Slow to sleep?, options: {0: Never, 1: Often}}
  - {id: b, text: Woke early?, options: {0: Never, 1: Often}, show_if: a = 1}
  - {id: c, text: Rested?, options: {0: Fully, 1: Not at all}}
scores:
  trouble: {title: Trouble, sum: [a, b], bands: {low: {label: Little trouble, at_most: 1}}}
  double: {title: Double, formula: trouble * 2}
  rest: {title: Rest, sum: [c], bands: {low: {label: Well rested, at_most: 0}}}
"""


def converted(form):
    conversion = read_definitions(BytesIO(json.dumps(form).encode()))
    return conversion.definitions[0], " ".join(each.reason for each in conversion.findings)


def sent(text, **options):
    resource, _ = as_questionnaire(load_text(text), **options)
    Questionnaire.model_validate(resource)
    return resource


def asking(*lists, **more):
    items = [
        {
            "linkId": f"q{n}",
            "text": "Which?",
            "type": "choice",
            "answerOption": [{"valueCoding": each} for each in codes],
        }
        for n, codes in enumerate(lists)
    ]
    return {"resourceType": "Questionnaire", "name": "trial", "item": items, **more}


def test_no_code_has_two_meanings_in_the_whole_library():
    keys = library.keys()
    assert double_meanings([as_questionnaire(library.load(key))[0] for key in keys]) == {}


def test_questions_share_a_system_just_when_they_share_their_answers():
    form = sent(SLEEP)
    a, b, c = (item["answerOption"][1]["valueCoding"] for item in form["item"][:3])
    assert a == b == form["item"][1]["enableWhen"][0]["answerCoding"]
    assert a["system"] != c["system"]
    instrument = load_text(SLEEP)
    assert coding(instrument, instrument.items["c"].options[1]) == c


def test_a_new_version_changes_only_the_systems_whose_meaning_changed():
    old, new = sent(SLEEP), sent(SLEEP.replace("0: Fully, 1: Not at all", "0: Not at all, 1: Fully"))
    assert answer_codings(old)[:4] == answer_codings(new)[:4]
    assert double_meanings([old, new]) == {}

    first, second = load_text(SLEEP), load_text(SLEEP.replace("sum: [a, b]", "mean: [a, b]"))
    before, after = score_systems([first]), score_systems([first, second])
    assert [name for name in before if before[name].score != after[name].score] == ["trouble", "double"]
    assert before["trouble"].bands != before["rest"].bands
    assert before["trouble"].bands != after["trouble"].bands
    assert score_systems([first, second, first]) == before


def test_a_system_s_name_is_fixed():
    # printf '[["0", "Never"], ["1", "Often"]]' | sha256sum
    system = answer_codings(sent(SLEEP, base="https://a.example/"))[0][0]
    assert system == "https://a.example/CodeSystem/sleep-answers-b3eb8746386f"


def test_another_installation_s_codes_are_kept_until_their_answers_are_edited():
    theirs = sent(SLEEP, base="https://a.example/")
    (text, _), reasons = converted(theirs)
    ours = sent(text, base="https://b.example/")
    assert (ours["url"], answer_codings(ours), reasons) == (theirs["url"], answer_codings(theirs), "")
    assert double_meanings([theirs, sent(text.replace("Often", "Always"), base="https://b.example/")]) == {}


def test_an_imported_form_keeps_its_name_codes_weights_and_unit():
    (text, _), reasons = converted(MOOD)
    out = sent(text)
    assert "a total with no formula" in reasons
    assert [out[key] for key in ("url", "version", "code")] == [MOOD[key] for key in ("url", "version", "code")]
    assert out["item"][:2] == MOOD["item"][:2]
    assert out["item"][2]["code"] == MOOD["item"][2]["code"]
    asked = MOOD["item"][2] | {"text": "How would you rate it?", "code": MOOD["code"]}
    assert sent(converted(MOOD | {"item": [asked]})[0][0])["item"] == [asked]


def test_a_code_that_is_a_number_is_no_weight_unless_the_form_says_so():
    form = asking([{"system": SNOMED, "code": "386661006"}], [{"system": "urn:oid:1.2.3", "code": "2"}])
    form["item"][1]["answerOption"][0]["extension"] = [{"url": ORDINAL, "valueDecimal": 2}]
    (text, _), _ = converted(form)
    assert [each["valueDecimal"] for each in elements(sent(text)) if each.get("url") == ORDINAL] == [2]


def test_a_list_that_fhir_itself_defines_has_its_system():
    form = asking([])
    form["item"][0]["answerValueSet"] = "http://hl7.org/fhir/ValueSet/administrative-gender"
    (text, _), _ = converted(form)
    assert answer_codings(sent(text))[0] == ("http://hl7.org/fhir/administrative-gender", "male", "Male")


def test_what_is_no_address_is_replaced_and_reported():
    twice = [{"system": SNOMED, "code": "1", "display": "Cough"}, {"system": SNOMED, "code": "1", "display": "Fever"}]
    lists = [{"system": "custom", "code": "a"}], twice, [{"system": SNOMED, "code": "1", "display": "Rash"}]
    (text, _), reasons = converted(asking(*lists, url="my form", version="1|2", code=[{"code": "x"}]))
    out = sent(text)

    assert (out["url"], out.get("version"), out.get("code")) == (
        "https://epro.invalid/fhir/Questionnaire/trial",
        None,
        None,
    )
    assert [system == SNOMED for system, _, _ in answer_codings(out)] == [False, True, False, True]
    for cause in ("url is not", "version cannot", "no absolute system", "system is not", "later one", "other words"):
        assert cause in reasons


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("title: Sleep", "title: Sleep\nfhir: {url: sleep}", "'url' should be an absolute address"),
        ("title: Sleep", "title: Sleep\nfhir: {version: 1|2}", "with no |"),
        ("0: Fully", "0: {label: Fully, system: loinc}", "'system' should be an absolute address"),
        ("id: c,", "id: c, codings: [{system: 'http://loinc.org'}],", "'code' is missing"),
        ("id: c,", "id: c, unit_coding: {system: 'urn:x', code: d},", "does not apply"),
    ],
)
def test_a_bad_name_is_refused(right, wrong, cause):
    with pytest.raises(DefinitionError) as caught:
        load_text(SLEEP.replace(right, wrong))
    assert cause in caught.value.cause


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_every_sample_keeps_its_names_and_codes(path):
    form = json.loads(path.read_bytes())
    if form["resourceType"] != "Questionnaire":
        pytest.skip("It is a response.")
    [(text, instrument)] = read_definitions(path).definitions
    out = sent(text)

    assert all(urlsplit(each["system"]).scheme for each in elements(out) if "system" in each)
    assert (out["url"], out.get("version")) == (form.get("url", out["url"]), form.get("version"))
    ours = {each["linkId"]: each for each in elements(out) if "linkId" in each}
    for theirs in elements(form):
        if (name := theirs.get("linkId")) in instrument.questions and "type" in theirs:
            codings = [
                *theirs.get("code", []),
                *(each.get("valueCoding", {}) for each in theirs.get("answerOption", [])),
            ]
            given = {(each["system"], each["code"]) for each in codings if ":" in each.get("system", "")}
            assert given <= {(each["system"], each["code"]) for each in elements(ours[name]) if "system" in each}
