import json
import os
import random
from io import BytesIO
from pathlib import Path

import fhirpathpy
import pytest
from fhir.resources.R4B.questionnaire import Questionnaire
from fhirpathpy.models import models

from instruments.flow import Flow
from instruments.formats import FORMATS, ConversionError, read_definitions
from instruments.scoring import score

SAMPLES = sorted(Path(os.environ["EPRO_SAMPLES"], "fhir").glob("*.json")) if "EPRO_SAMPLES" in os.environ else []
CORE = "http://hl7.org/fhir/StructureDefinition/"


def weight(value, name="ordinalValue"):
    return {"extension": [{"url": CORE + name, "valueDecimal": value}]}


def expression(kind, source, language="text/fhirpath", **more):
    url = (
        CORE + kind
        if kind == "variable"
        else f"http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-{kind}Expression"
    )
    return {"url": url, "valueExpression": {"language": language, "expression": source, **more}}


def item(link_id, kind="string", *extensions, **more):
    return {"linkId": link_id, "type": kind, "text": f"About {link_id}", "extension": list(extensions), **more}


def choice(link_id, **more):
    options = [{"valueCoding": {"code": code, "display": code.upper()}, **weight(n)} for n, code in enumerate("xyz")]
    return item(link_id, "choice", answerOption=options, **more)


def form(*items, **more):
    return {"resourceType": "Questionnaire", "name": "trial", "item": list(items), **more}


def convert(document, encoding="utf-8"):
    conversion = read_definitions(BytesIO(json.dumps(document, ensure_ascii=False).encode(encoding)), "trial.json")
    reasons = {}
    for each in conversion.findings:
        reasons[each.field] = reasons.get(each.field, "") + each.reason
    return conversion.definitions[0].instrument, reasons


def shown(instrument, answers):
    return [each.id for each in Flow(instrument, answers).visible]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_link_ids_and_words_are_kept_in_any_encoding(encoding):
    names = ["/44250-9", "a b", "`{x}` #: 'é\"", "1.10", "true", "01", "a\xa0b"]
    instrument, reasons = convert(form(*map(item, names)), encoding)

    assert list(instrument.items) == names
    assert not reasons


def test_weights_are_found_wherever_they_sit():
    value_set = {"resourceType": "ValueSet", "url": "http://example.org/set"}
    inner = value_set | {"id": "in", "url": "", "expansion": {"contains": [{"code": "a", "display": "A", **weight(3)}]}}
    outer = value_set | {"compose": {"include": [{"concept": [{"code": "a", **weight(4, "valueset-ordinalValue")}]}]}}
    questionnaire = form(
        item("option", "choice", answerOption=[{"valueCoding": {"code": "a"}, **weight(1)}]),
        item("coding", "coding", answerOption=[{"valueCoding": {"code": "a", **weight(2.5, "itemWeight")}}]),
        item("contained", "choice", answerValueSet="#in"),
        item("bundled", "choice", options={"reference": "http://example.org/set|2"}),
        contained=[inner],
    )
    instrument, _ = convert({"resourceType": "Bundle", "entry": [{"resource": outer}, {"resource": questionnaire}]})

    assert [each.options[0].value for each in instrument.items.values()] == [1, 2.5, 3, 4]


@pytest.mark.parametrize(
    ("operator", "value", "expected"),  # for no answer, 4, 5 and 6
    [("=", 5, "..x."), ("!=", 5, "xx.x"), ("<", 5, ".x.."), ("<=", 5, ".xx."), (">", 5, "...x"), (">=", 5, "..xx"),
     ("exists", True, ".xxx"), ("exists", False, "x...")],
)  # fmt: skip
def test_enable_when_has_its_meaning_in_r4(operator, value, expected):
    condition = {
        "question": "n",
        "operator": operator,
        "answerBoolean" if operator == "exists" else "answerInteger": value,
    }
    instrument, _ = convert(form(item("n", "integer"), item("then", enableWhen=[condition])))

    assert "".join(".x"["then" in shown(instrument, {"n": n})] for n in (None, 4, 5, 6)) == expected


def test_groups_and_questions_hand_their_conditions_down():
    boxes = [{"question": "boxes", "operator": "=", "answerCoding": {"code": code}} for code in "xy"]
    child = item("child", item=[item("note", "display")])
    both = item("both", "boolean", enableWhen=boxes, enableBehavior="all", item=[child])
    instrument, _ = convert(
        form(
            choice("boxes", repeats=True),
            item("g", "group", enableWhen=boxes, enableBehavior="any", item=[item("either"), both]),
        )
    )

    assert shown(instrument, {"boxes": ["z"]}) == ["boxes"]
    assert shown(instrument, {"boxes": ["y"]}) == ["boxes", "either"]
    assert shown(instrument, {"boxes": ["x", "y"]}) == ["boxes", "either", "both", "child"]
    assert (instrument.items["child"].heading, instrument.items["child"].hint) == ("About g", "About note")


def of(name):
    return f"%resource.item.where(linkId='{name}').answer"


@pytest.mark.parametrize(
    "source",
    [
        f"{of('n')}.value * 2 - {of('m')}.valueInteger / 4",
        f"({of('n')}.value | {of('m')}.value).count()",
        f"{of('n')}.value.combine({of('m')}.value).aggregate($total + $this, 0)",
        f"iif({of('n')}.value != 1, 10, 20) + iif(({of('a')}.value.code = 'x').not(), 1, 2)",
        f"iif({of('n')}.value > 1 or {of('m')}.value < 1, 1, 0) + iif({of('n')}.empty() xor {of('m')}.value = 2, 2, 0)",
        f"iif({of('n')}.value = {of('m')}.value, 1, iif({of('a')}.valueCoding.code in ('x' | 'z'), 2))",
        f"iif({of('boxes')}.value.code = 'y', 1, 0) + {of('boxes')}.where(value.code != 'x').count() * 10",
        f"{of('n')}.value mod 2 + {of('m')}.value div 2 + {of('n')}.value.power(2)",
        "%resource.descendants().where(linkId = 'a' or linkId = 'b')"
        ".answer.valueCoding.extension.value.aggregate($this + $total, 0)",
        f"%questionnaire.item.where(linkId='a').answerOption"
        f".where(valueCoding.code = {of('a')}.valueCoding.code).extension.valueDecimal",
        f"iif({of('boxes')}.first().value.code = 'y' implies {of('b')}.exists(), 1, 0) // a comment",
    ],
)
def test_a_formula_gives_what_fhirpathpy_gives(source):
    questionnaire = form(
        choice("a"), choice("b"), choice("boxes", repeats=True), item("n", "integer"), item("m", "integer")
    )
    calculated = item("s", "decimal", expression("calculated", source))
    instrument, _ = convert(questionnaire | {"item": [*questionnaire["item"], calculated]})
    theirs, dice = fhirpathpy.compile(source, models["r4"]), random.Random(1)

    def coded(code):
        return {"valueCoding": {"code": code, **weight("xyz".index(code))}}

    for _ in range(25):
        answers = {"a": dice.choice("xyz"), "b": dice.choice("xyz"), "n": dice.randrange(4), "m": dice.randrange(4)}
        answers["boxes"] = sorted(dice.sample("xyz", dice.randint(1, 2)))
        answers = {name: value for name, value in answers.items() if dice.random() < 0.7}
        items = [
            {"linkId": name, "answer": [{"valueInteger": value}] if name in "nm" else [coded(each) for each in value]}
            for name, value in answers.items()
        ]
        response = {"resourceType": "QuestionnaireResponse", "item": items}
        expected = theirs(response, {"resource": response, "questionnaire": questionnaire})
        assert score(instrument, answers)["s"].value == (float(expected[0]) if expected else None), answers


def test_a_sum_of_weights_is_a_score_that_a_rule_can_read():
    total = expression("variable", "%resource.item.where(linkId='g').item.answer.value.weight().sum()", name="the-sum")
    instrument, _ = convert(
        form(
            item("g", "group", item=[choice("a"), choice("b")]),
            item("/total", "integer", expression("calculated", "%the-sum")),
            item("high", enableWhen=[{"question": "/total", "operator": ">", "answerInteger": 2}]),
            item("low", "string", expression("enableWhen", "%the-sum < 1")),
            extension=[total],
        )
    )

    assert str(instrument.scores["/total"].rule) == "sum(value(a), value(b))"
    assert shown(instrument, {"a": "y", "b": "z"}) == ["a", "b", "high"]
    assert shown(instrument, {"a": "x"}) == ["a", "b", "low"]


def test_what_cannot_be_carried_is_listed_by_field_and_the_rest_converts():
    doubling = [expression("variable", f"%v{n} * %v{n} - %v{n}", name=f"v{n + 1}") for n in range(40)]
    instrument, reasons = convert(
        form(
            item("cql", "decimal", expression("calculated", "Total", "text/cql")),
            item("broken", "decimal", expression("calculated", "1 + (")),
            item("circle", "decimal", expression("variable", "%c", name="c"), expression("calculated", "%c")),
            item(
                "huge",
                "decimal",
                expression("variable", f"{of('m')}.value", name="v0"),
                *doubling,
                expression("calculated", "%v40"),
            ),
            item("list", "choice", answerValueSet="https://example.org/list"),
            item("photo", "attachment"),
            item("early", enableWhen=[{"question": "n", "operator": "exists", "answerBoolean": True}]),
            item("again", "group", repeats=True, item=[item("inner", required=True)]),
            item("n", "integer"),
            item("n"),
            item("m", "decimal"),
        )
    )

    assert list(instrument.items) == ["list", "early", "inner", "n", "n_11", "m"]
    causes = {"cql": "CQL", "broken": "cannot be read", "circle": "depends on itself", "huge": "too long"}
    causes |= {"list": "never fetched", "photo": "a file", "early": "comes later", "again": "asked once"}
    causes |= {"n_11": "repeated"}
    assert {name: cause for name, cause in causes.items() if cause in reasons[name]} == causes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"resourceType": "QuestionnaireResponse"}', "one person's answers"),
        (b'{"resourceType": "Bundle", "entry": [{"resource": {"resourceType": "Patient"}}]}', "only: Patient"),
        (b'```json\n{"resourceType": "Questionnaire"}\n```', "code fence"),
        (b'{"name": "package"}', "not a FHIR Questionnaire"),
        (b'{"resourceType":\n"Questionnaire",', "line 2"),
        (b'{"resourceType": "Questionnaire", "item": 7}', "no question"),
        (b'<Questionnaire xmlns="http://hl7.org/fhir"/>', "XML"),
        (b'{"item":' * 5000, "too deeply"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_is_no_questionnaire_is_told_why(content, cause):
    with pytest.raises(ConversionError, match=cause):
        read_definitions(BytesIO(content))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_every_sample_converts_and_goes_out_valid(path):
    if json.loads(path.read_bytes())["resourceType"] != "Questionnaire":
        with pytest.raises(ConversionError, match="QuestionnaireResponse"):
            read_definitions(path)
        return
    [definition] = read_definitions(path).definitions
    written = FORMATS["fhir"].write(definition)
    Questionnaire.model_validate_json(written.content)
    [(_, back)] = read_definitions(BytesIO(written.content)).definitions
    assert (list(back.items), list(back.scores)) == (
        list(definition.instrument.items),
        list(definition.instrument.scores),
    )
