"""What we write is checked by programs that are not ours: fhir.resources for its form, fhirpathpy for its formulas."""

import json
import random
from functools import cache
from io import BytesIO

import fhirpathpy
import pytest
from fhir.resources.R4B.questionnaire import Questionnaire

from instruments import library
from instruments.flow import Flow
from instruments.formats import FORMATS, Definition, read_definitions
from instruments.formats.fhir.responses import response_items
from instruments.loader import load_text
from instruments.scoring import score
from tests.instruments.formats.fhir.forms import looks, random_answers

AWKWARD = """
format: 1
key: awkward
title: Awkward
parameters: {third: 0.3}
items:
  - {id: "it's/1", text: "Braces {{stay}}", options: {a: {label: A, value: 2}, b: {label: B, value: -1.5}, c: C}}
  - {id: boxes, type: multiple, text: Boxes, options: {1: {label: One, value: 5}, 2: Two, 3: Three}}
  - {id: n, type: number, text: Number, min: 0, max: 9, whole: true, unit: days, hint: Count them}
  - {id: x, type: vas, text: Line, min_label: Low, max_label: High, show_if: "n > 2 or boxes has 2"}
  - {id: day, type: date, text: Day, show_if: "not (n = x) and `it's/1` != \\"a\\""}
  - {id: why, type: text, text: Why, show_if: "day >= \\"2026-06-01\\" or count(boxes) = 2 and n + 1 < 5"}
scores:
  weights: {title: W, formula: "value(`it's/1`) * third - value(boxes)"}
  rounded: {title: R, formula: "round(n / 4, 1) + round(-n / 2) + rounddown(x) + abs(n - 5) ^ 2"}
  summary: {title: S, formula: "mean(n, x, 3) + max(n, x) + sum(n, x) + (n = 3) + answered(why)"}
  turned: {title: T, percent_of_range: [n, x], reverse: [n], min_answered: 1}
"""
compiled = cache(fhirpathpy.compile)


def sent(text):
    instrument = load_text(text)
    written = FORMATS["fhir"].write(Definition(text, instrument))
    return instrument, written


def expressions(items, kind):
    for item in items:
        for each in item.get("extension", []):
            if each["url"].endswith(f"sdc-questionnaire-{kind}Expression"):
                yield item["linkId"], each["valueExpression"]["expression"]
        yield from expressions(item.get("item", []), kind)


DEFINITIONS = {**{key: library.source(key) for key in library.keys()}, "awkward": AWKWARD}  # noqa: SIM118


@pytest.mark.parametrize("key", DEFINITIONS)
def test_sent_out_and_read_back_it_asks_and_scores_the_same(key):
    original, written = sent(DEFINITIONS[key])
    Questionnaire.model_validate_json(written.content)
    conversion = read_definitions(BytesIO(written.content))
    [(_, back)] = conversion.definitions

    assert [each.field for each in conversion.findings] == ["q9"] * (key == "phq9")  # its alert cannot travel
    assert (back.key, back.introduction, back.wording) == (key, original.introduction, original.wording)
    assert [looks(item) for item in back.items.values()] == [looks(item) for item in original.items.values()]
    dice = random.Random(key)
    for gaps in (0, 0.03, 0.15, 0.5, 0.9) * 6:
        answers = random_answers(original, dice, gaps)
        assert Flow(back, answers).states == Flow(original, answers).states
        assert [(name, each.value) for name, each in score(back, answers).items()] == [
            (name, each.value) for name, each in score(original, answers).items()
        ]


@pytest.mark.parametrize("key", DEFINITIONS)
def test_fhirpathpy_works_out_our_scores_and_skip_rules(key):
    instrument, written = sent(DEFINITIONS[key])
    items, dice = json.loads(written.content)["item"], random.Random(key)
    formulas = dict(expressions(items, "calculated"))
    assert formulas.keys() == instrument.scores.keys()

    # fhirpathpy takes seconds over each response to the longest instruments.
    for gaps in [0.04] if len(instrument.items) > 30 else [0, 0.1, 0.5] * (6 if key == "awkward" else 1):
        flow = Flow(instrument, random_answers(instrument, dice, gaps))
        response = {"resourceType": "QuestionnaireResponse", "item": response_items(items, instrument, flow.answers)}
        for name, result in score(instrument, flow.answers).items():
            theirs = [float(each) for each in compiled(formulas[name])(response, {"resource": response})]
            assert theirs == ([] if result.value is None else [pytest.approx(result.value)]), name
        for name, rule in expressions(items, "enableWhen"):
            assert compiled(rule)(response, {"resource": response}) == [instrument.items[name] in flow.visible], name


def test_what_fhir_cannot_say_is_reported():
    text = library.source("phq9").replace("\nscores:\n", "\nscores:\n  middle: {title: M, formula: 'median(q1, q2)'}\n")
    reasons = {(each.field, each.reason) for each in sent(text)[1].findings}

    assert ("middle", "Its formula is left out: FHIRPath has no counterpart to its use of median.") in reasons
    assert ("total", "Its bands are left out.") in reasons
    assert any("safety alert is left out" in reason for _, reason in reasons)


def test_loinc_codes_go_out_and_come_back():
    _, written = sent(library.source("phq9"))
    form = Questionnaire.model_validate_json(written.content)
    codes = {item.linkId: item.code[0].code for item in form.item if item.code}
    assert (form.code[0].system, form.code[0].code) == ("http://loinc.org", "44249-1")
    assert [codes[name] for name in ("q1", "q9", "q10", "total")] == ["44250-9", "44260-8", "69722-7", "44261-6"]
    [(_, back)] = read_definitions(BytesIO(written.content)).definitions
    assert back.loinc == "44249-1"
    assert {name: each.loinc for name, each in {**back.questions, **back.scores}.items()} == codes
