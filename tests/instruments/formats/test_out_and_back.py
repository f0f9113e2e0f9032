"""A definition that uses every kind of question and score, written for another system and read again."""

import base64
import json
from io import BytesIO

import fhirpathpy
import pytest
from fhir.resources.R4B.questionnaire import Questionnaire

from instruments.formats import FORMATS, Definition, Rank, read_definitions
from instruments.formats.fhir.elements import OUR_EXTENSIONS
from instruments.formats.fhir.responses import response_items
from instruments.formats.redcap import Dictionary
from instruments.loader import load_text
from instruments.scoring import score
from tests.instruments.formats.fhir.test_fhir_writing import expressions
from tests.instruments.formats.redcap.test_real_forms import png

EVERYTHING = f"""
format: 1
key: everything
title: Everything
attributes:
  sex: {{label: Sex, from: {{form: about, item: sex, at: first}}}}
  age: {{label: Age, from: {{detail: age}}}}
items:
  - id: aids
    type: multiple
    text: Which aids, at {{age}}?
    required: prompt
    options: {{1: Stick, 2: {{label: Something else, please_say: true}}, 9: {{label: None, exclusive: true}}}}
  - {{id: job, text: Job, searchable: true, required: must, options: {{1: Paid, 2: Unpaid}}}}
  - {{id: which, type: text, format: line, text: Which, in_place: {{of: job, option: 2}}}}
  - {{id: drinks, type: number, whole: true, text: Drinks, required: must, prefer_not_to_say: true, show_if: sex = 1}}
  - {{id: slept, type: number, format: hours_minutes, text: Slept, max: "16:00"}}
  - {{id: at, type: datetime, text: When, max: now}}
  - {{id: mail, type: text, format: email, text: Email}}
  - {{id: tel, type: text, format: phone, text: Telephone, image: leg, image_description: A "left" leg}}
scores:
  risk: {{title: Risk, formula: drinks * age, show_if: job = 1}}
  level: {{title: Level, text: true, formula: 'concat(label(job), if(risk > 100, ": high", ": low"))'}}
images:
  leg: {base64.b64encode(png()).decode()}
"""
KEYS = ("id", "type", "text", "format", "required", "prefer_not_to_say", "searchable", "host", "host_option", "implied")
CASES = [
    ({"job": 1, "drinks": 3}, 1, [150, "Paid: high"]),
    ({"job": 2, "drinks": 3}, 1, [None, "Unpaid: low"]),
    ({"job": 1}, 2, [None, "Paid: low"]),
    ({"job": 1, "drinks_declined": 1}, 1, [None, "Paid: low"]),
]


def sent(text, system):
    return FORMATS[system].write(Definition(text, load_text(text)))


def looks(item):
    options = [(each.code, each.label, each.exclusive, each.please_say) for each in item.options]
    return [options, item.max, item.latest, item.image_description, *(getattr(item, key) for key in KEYS)]


@pytest.mark.parametrize("system", FORMATS)
def test_it_comes_back_with_the_same_questions_and_scores(system):
    original = load_text(EVERYTHING)
    back = read_definitions(BytesIO(sent(EVERYTHING, system).content)).definitions[0].instrument
    assert list(map(looks, back.items.values())) == list(map(looks, original.items.values()))
    assert (back.attributes, list(back.images.values())) == (original.attributes, list(original.images.values()))
    for answers, sex, expected in [*CASES, ({"job": 1, "drinks": 3}, 2, [None, "Paid: low"])]:
        results = score(back, answers, attributes={"sex": sex, "age": 50})
        assert [each.text or each.value for each in results.values()] == expected


@pytest.mark.parametrize(("answers", "sex", "expected"), CASES)
def test_another_fhirpath_engine_gives_the_same_scores(answers, sex, expected):
    content = sent(EVERYTHING, "fhir").content
    Questionnaire.model_validate_json(content)
    items = json.loads(content)["item"]
    held = [
        [{"url": "key", "valueString": key}, {"url": "text", "valueString": str(text)}]
        for key, text in (("sex", sex), ("age", 50))
    ]
    response = {
        "resourceType": "QuestionnaireResponse",
        "extension": [{"url": f"{OUR_EXTENSIONS}attribute-value", "extension": each} for each in held],
        "item": response_items(items, load_text(EVERYTHING), answers),
    }
    found = [
        fhirpathpy.evaluate(response, source, {"resource": response}) for _, source in expressions(items, "calculated")
    ]
    assert [next(iter(each), None) for each in found] == expected


@pytest.mark.parametrize("system", ["redcap", "fhir"])
def test_a_score_is_not_written_if_a_rule_under_it_cannot_be(system):
    text = EVERYTHING.replace("show_if: sex = 1", "show_if: hour(now) > 12")
    written = sent(text, system)
    assert [each.field for each in written.findings if each.rank == Rank.SCORE] == ["risk", "level"]
    assert not read_definitions(BytesIO(written.content)).definitions[0].instrument.scores


@pytest.mark.parametrize("system", ["redcap", "fhir"])
def test_a_calculated_date_and_a_rule_on_joined_texts_come_back(system):
    text = """
format: 1
key: f
title: F
items:
  - {id: seen, type: date, text: Seen}
  - {id: a, type: text, text: A}
  - {id: b, type: text, text: B}
  - {id: n, type: number, text: N, show_if: "answered(concat(a, b))"}
scores:
  due: {title: Due, text: true, formula: 'dateadd(seen, -7, "d")'}
  same: {title: Same, formula: n}
"""
    back = read_definitions(BytesIO(sent(text, system).content)).definitions[0].instrument
    assert score(back, {"seen": "2027-01-03"})["due"].text == "2026-12-27"
    assert [score(back, {"n": 1} | more)["same"].value for more in ({}, {"b": "x"})] == [None, 1]


def test_a_redcap_record_holds_companions_text_results_and_what_was_read_elsewhere():
    [form] = Dictionary([load_text(EVERYTHING)]).forms
    cells = form.record({"aids": [2], "aids_other": "Crutch", "drinks_declined": 1}, {"level": "Low"}, {"sex": [1, 2]})
    assert [cells[name] for name in ("aids___2", "aids_other", "drinks_declined", "level", "sex")] == [
        "1",
        "Crutch",
        "1",
        "Low",
        "1|2",
    ]
