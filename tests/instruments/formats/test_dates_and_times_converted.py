"""Times, the limits of dates and times, the recall period and checks, through REDCap's format and FHIR's."""

import csv
import json
from io import BytesIO, StringIO

import fhirpathpy
import pytest
from fhir.resources.R4B.questionnaire import Questionnaire
from fhirpathpy.models import models

from instruments.flow import Flow
from instruments.formats import FORMATS, Definition, read_definitions
from instruments.formats.fhir.responses import response_items
from instruments.formats.redcap.fields import HEADERS, Field
from instruments.loader import load_text
from tests.instruments.formats.fhir.test_fhir_writing import expressions
from tests.instruments.night import SOURCE

TEXT = SOURCE.replace(
    "checks:", """  - {id: why, type: text, text: Why, show_if: 'not (up < "09:00") and up > woke'}\nchecks:"""
)
NIGHT = load_text(TEXT)
MORNINGS = [{"woke": w, "up": u} for w in ("05:29", "05:30", "10:00", None) for u in ("08:59", "09:00", "11:00", None)]


def written(name):
    return FORMATS[name].write(Definition(TEXT, NIGHT))


def read(content):
    conversion = read_definitions(BytesIO(content))
    return conversion.definitions[0].instrument, {(each.field, each.reason) for each in conversion.findings}


def spans(instrument):
    items = instrument.items.values()
    return {each.id: (each.type, each.earliest, each.latest) for each in items if each.type in ("date", "time")}


@pytest.mark.parametrize("name", ["redcap", "fhir"])
def test_all_comes_back_or_is_reported(name):
    content, findings = written(name)
    back, _ = read(content)
    assert (spans(back), back.recall_days) == (spans(NIGHT), 1)
    assert {each.field for each in findings if "check" in each.reason} == {"seen", "bed", "order"}
    for answers in MORNINGS:
        assert Flow(back, answers).states == Flow(NIGHT, answers).states


def test_redcap_is_given_only_limits_that_it_can_check():
    rows = [Field(*row) for row in csv.reader(StringIO(written("redcap").content.decode("utf-8-sig")))]
    found = {row.name: (row.validation, row.min, row.max, "FORCE-MINMAX" in row.tags) for row in rows}
    assert [found[name] for name in ("seen", "joined", "bed", "woke")] == [
        ("date_ymd", "", "today", True),
        ("date_ymd", "2020-01-01", "2020-12-31", True),
        ("time", "", "", True),
        ("time", "03:00", "12:00", False),
    ]


def test_redcaps_own_limits():
    given = {
        "a": ("date_dmy", "2020-01-01", "now"),
        "b": ("date_mdy", "1/2/2020", "[a]"),
        "c": ("date_ymd", "2021-01-01", "2020-01-01"),
        "d": ("time", "6:00", "now"),
    }
    file = StringIO()
    fields = [Field(name, "f", "", "text", "?", "", "", *cells) for name, cells in given.items()]
    csv.writer(file).writerows([HEADERS, Field("record_id", "f", "", "text", "Record ID"), *fields])
    instrument, findings = read(file.getvalue().encode())
    expected = [("date", "2020-01-01", "today"), ("date", "", ""), ("date", "", ""), ("time", "06:00", "")]
    assert list(spans(instrument).values()) == expected
    assert instrument.items["a"].soft_limits
    assert {name for name, reason in findings if "not checked" in reason or "neither" in reason} == {"b", "c", "d"}


def test_other_programs_accept_the_questionnaire_and_follow_its_rules():
    content = written("fhir").content
    items = {item.linkId: item for item in Questionnaire.model_validate_json(content).item}
    assert [str(each.valueTime) for each in items["woke"].extension] == ["03:00:00", "12:00:00"]
    assert str(items["up"].enableWhen[0].answerTime) == "05:30:00"
    form = json.loads(content)
    rule = dict(expressions(form["item"], "enableWhen"))["why"]
    for answers in MORNINGS:
        flow = Flow(NIGHT, answers)
        response = {"resourceType": "QuestionnaireResponse", "item": response_items(form["item"], NIGHT, flow.answers)}
        assert fhirpathpy.evaluate(response, rule, {"resource": response}, models["r4"]) == [bool(flow.page_of("why"))]


def test_fhirs_own_limits():
    def limit(end, expression):
        worked_out = {"url": "http://hl7.org/fhir/StructureDefinition/cqf-expression"}
        worked_out["valueExpression"] = {"language": "text/fhirpath", "expression": expression}
        return {"url": f"http://hl7.org/fhir/StructureDefinition/{end}Value", "_valueDate": {"extension": [worked_out]}}

    limits = {"a": [limit("min", "today() - 7 days"), limit("max", "today()")], "b": [limit("max", "today() - 1 year")]}
    items = [{"linkId": name, "text": "?", "type": "date", "extension": each} for name, each in limits.items()]
    instrument, findings = read(json.dumps({"resourceType": "Questionnaire", "id": "f", "item": items}).encode())
    assert spans(instrument) == {"a": ("date", "today - 7", "today"), "b": ("date", "", "")}
    assert {name for name, reason in findings if "not checked" in reason} == {"b"}
