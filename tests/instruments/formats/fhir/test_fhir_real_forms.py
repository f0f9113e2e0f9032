"""Answer lists from other files, totals with no formula, and the extensions that real Questionnaires use."""

import base64
import json
from datetime import date
from io import BytesIO

import pytest

from instruments.formats import Rank, as_one_file, read_definitions
from instruments.scoring import score
from tests.instruments.formats.fhir.forms import LOINC, MOOD, ORDINAL
from tests.instruments.formats.redcap.test_real_forms import png

SDC = "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-"
LOW, TENSE, TOTAL = MOOD["item"]
SYSTEM = {
    "resourceType": "CodeSystem",
    "url": "urn:c",
    "concept": [
        {"code": "pain", "display": "Pain", "concept": [{"code": "ache", "display": "Ache"}]},
        {"code": "itch", "display": "Itch", "extension": [{"url": ORDINAL, "valueDecimal": 2}]},
    ],
}


def convert(*items, alongside=()):
    resources = [{"resourceType": "Questionnaire", "name": "f", "item": list(items)}, *alongside]
    name, content = as_one_file([(f"{at}.json", json.dumps(each).encode()) for at, each in enumerate(resources)])
    conversion = read_definitions(BytesIO(content), name)
    return conversion.definitions[0].instrument, conversion.findings


def item(name, kind, *extensions, **keys):
    return {"linkId": name, "text": name.title(), "type": kind, "extension": list(extensions), **keys}


def expression(kind, source):
    return {"url": f"{SDC}{kind}Expression", "valueExpression": {"language": "text/fhirpath", "expression": source}}


def value_set(url="urn:v", **keys):
    return {"resourceType": "ValueSet", "url": url, **keys}


def including(url="urn:v", **part):
    return value_set(url, compose={"include": [part]})


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        ([including(system="urn:c")], [("Pain", None), ("Ache", None), ("Itch", 2)]),
        (
            [including(system="urn:c", filter=[{"property": "concept", "op": "is-a", "value": "pain"}])],
            [("Pain", None), ("Ache", None)],
        ),
        (
            [including(valueSet=["urn:w"]), including("urn:w", system="urn:c", concept=[{"code": "itch"}])],
            [("Itch", 2)],
        ),
        ([value_set(expansion={"contains": [{"system": "urn:c", "code": "itch"}]})], [("Itch", 2)]),
        ([value_set(expansion={"total": 9, "contains": [{"code": "itch"}]})], "partly expanded"),
        ([including(valueSet=["urn:v"])], "includes itself"),
        ([including(system="urn:c") | {"version": each} for each in "12"], "which version"),
        ([including(system="urn:c", filter=[{"property": "colour", "op": "=", "value": "red"}])], "terminology server"),
    ],
)
def test_a_list_given_alongside_is_used_only_if_it_is_whole(lists, expected):
    instrument, findings = convert(item("q", "choice", answerValueSet="urn:v"), alongside=[*lists, SYSTEM])
    if isinstance(expected, str):
        assert (instrument.items["q"].type, expected in findings[0].reason) == ("text", True)
    else:
        assert [(each.label, each.value) for each in instrument.items["q"].options] == expected


@pytest.mark.parametrize(
    ("items", "asked", "values"),
    [
        ([LOW, TENSE, item("sum", "integer", text="Summary score", readOnly=True)], 2, {"sum": 6}),
        ([TOTAL | {"text": "Gesamt"}, item("g", "group", item=[LOW, TENSE])], 2, {"/total": 6}),
        (
            [item("g", "group", item=[LOW, TOTAL]), item("h", "group", item=[TENSE, TOTAL | {"linkId": "t"}])],
            2,
            {"/total": 3, "t": 3},
        ),
        ([LOW, TENSE, TOTAL, TOTAL | {"linkId": "t"}], 2, {"/total": None, "t": None}),
        ([LOW, TENSE | {"code": [{"system": LOINC, "code": "69722-7"}]}, TOTAL], 2, {"/total": 3}),
        ([LOW, TENSE, TOTAL | {"text": "Depression T-score", "code": []}], 2, {}),
        ([LOW, TENSE, TOTAL | {"linkId": "p", "text": "Pain score", "code": []}], 3, {}),
        ([LOW, TENSE, item("n", "integer", text="Total number of tablets")], 3, {}),
    ],
)
def test_a_total_is_never_asked_and_is_summed_only_where_its_questions_are_plain(items, asked, values):
    instrument, _ = convert(*items)
    results = score(instrument, {"/1": "LA6571-9", "/2": "LA6571-9"})
    assert (len(instrument.items), {name: each.value for name, each in results.items()}) == (asked, values)


def test_item_9_of_the_phq9_is_pointed_out_before_all_else():
    _, findings = convert(LOW, TENSE | {"code": [{"system": LOINC, "code": "44260-8"}]}, TOTAL)
    assert [(each.field, each.rank) for each in findings] == [("/2", Rank.SAFETY), ("/total", Rank.SCORE)]


def test_a_weight_that_is_no_number_is_said_to_change_a_score():
    option = {"valueCoding": {"code": "a"}, "extension": [{"url": ORDINAL, "valueDecimal": "n/a"}]}
    assert [each.rank for each in convert(item("q", "choice", answerOption=[option]))[1]] == [Rank.SCORE]


def test_extensions_become_the_definitions_own_keys():
    none = {"valueString": "None", "extension": [{"url": "x/questionnaire-optionExclusive", "valueBoolean": True}]}
    picture = {
        "url": f"{SDC}itemMedia",
        "valueAttachment": {"data": base64.b64encode(png()).decode(), "title": "A leg"},
    }
    worked_out = expression("", "'Does your ' + %resource.item.where(linkId='part').answer.value + ' hurt?'") | {
        "url": "cqf-expression"
    }
    instrument, findings = convert(
        item("aids", "open-choice", repeats=True, required=True, answerOption=[{"valueString": "Other"}, none]),
        item("mail", "string", {"url": f"{SDC}keyboard", "valueCoding": {"code": "email"}}),
        item("at", "dateTime", {"url": "minValue", "valueDateTime": "2027-01-01T08:00:00+01:00"}),
        item("part", "string", picture),
        item("hurts", "boolean", _text={"extension": [worked_out]}),
        item("born", "date", expression("initial", "%patient.birthDate"), readOnly=True),
    )
    items = instrument.items
    assert (items["aids"].required, items["aids"].options[1].exclusive, items["aids_other"].host) == (
        "must",
        True,
        "aids",
    )
    assert (items["mail"].format, items["at"].earliest, items["part"].image_description) == (
        "email",
        "2027-01-01 08:00",
        "A leg",
    )
    assert (items["hurts"].text, instrument.attributes["born"].source.detail) == (
        "Does your {part} hurt?",
        "birth_date",
    )
    assert [each.field for each in findings] == ["born"]


@pytest.mark.parametrize(
    ("kind", "source", "expected"),
    [
        ("integer", "iif(%n.toBoolean(), 5, 6)", 5),
        ("integer", "iif(%t.toBoolean().not(), 5, 6)", 5),
        ("integer", "iif((%n + 1).toBoolean().exists(), 5, 6)", 6),
        ("boolean", "%t.convertsToBoolean() and %t.convertsToInteger().not() and %n.convertsToDecimal()", 1),
        ("integer", "%t.length() + (%n | 7 | 9).tail().count()", 4),
        ("string", "iif(%n > 0, 'Some', 'None') & ': ' & %t.upper()", "Some: NO"),
        ("date", "today() + 2 weeks", "2027-01-24"),
        ("boolean", "%patient.birthDate <= today() - 18 years", 1),
    ],
)
def test_conversions_texts_and_dates_in_fhirpath(kind, source, expected):
    for name in "nt":
        source = source.replace(f"%{name}", f"%resource.item.where(linkId='{name}').answer.value")
    instrument, _ = convert(
        item("n", "integer"), item("t", "string"), item("s", kind, expression("calculated", source))
    )
    result = score(instrument, {"n": 1, "t": "No"}, attributes={"birth_date": "2009-01-10"}, today=date(2027, 1, 10))[
        "s"
    ]
    assert (result.text or result.value) == expected


def test_a_score_of_a_question_that_lost_its_rule_is_withheld():
    cql = {"url": f"{SDC}enableWhenExpression", "valueExpression": {"language": "text/cql", "expression": "Male"}}
    total = item("s", "integer", expression("calculated", "%resource.repeat(item).where(linkId='n').answer.value"))
    instrument, findings = convert(item("g", "group", cql, item=[item("n", "integer")]), total)
    assert (score(instrument, {"n": 4})["s"].value, findings[0].field) == (None, "s")
