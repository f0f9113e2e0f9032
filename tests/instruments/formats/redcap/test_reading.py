import csv
import io
import json
import zipfile
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instruments.formats import ConversionError, read_definitions
from instruments.formats.redcap import dictionary, write
from instruments.formats.redcap.fields import HEADERS, Field
from instruments.logic import apply_logic
from instruments.scoring import score

PAIN = Path(__file__).with_name("pain.csv").read_text(encoding="utf-8")
ODD = [
    *("", "NA", "calc", "slider", "checkbox", "descriptive", "text", "integer", "hurts", "added", "today", "a`b", "-5"),
    *("[added] + 1", "[where] = 1", "[worst] > 1e99", "datediff([born])", "if(1)", "{hurts}", "{", "[hurts:value]"),
    *("1, A | 1, B | , | 01,", "|", "x" * 300, "@CALCTEXT([hurts]", "@EPRO-PART='a b'", "@EPRO-RATING", "<a", "a: #b"),
]
ROWS = list(csv.reader(io.StringIO(PAIN)))


def convert(content):
    return read_definitions(io.BytesIO(content.encode() if isinstance(content, str) else content))


def table(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def form(*fields):
    """A form with the numbers a and b, the date d, the text t and the boxes c, and then these fields."""
    usual = [
        *(Field(name, type="text", validation="number") for name in "ab"),
        Field("d", type="text", validation="date_ymd"),
        Field("t", type="text"),
        Field("c", type="checkbox", choices="1, One | 2, Two"),
    ]
    rows = [each._replace(form=each.form or "f", label=each.label or "Label") for each in (*usual, *fields)]
    conversion = convert(table([HEADERS, *rows]))
    return conversion.definitions[0].instrument, reasons(conversion)


def reasons(conversion):
    found = {}
    for _, field, reason in conversion.findings:
        found[field] = found.get(field, "") + reason
    return found


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_each_form_becomes_a_definition_with_its_fields():
    conversion = convert(PAIN)
    about, pain = (each.instrument for each in conversion.definitions)
    assert (about.key, list(about.items)) == ("about_you", ["name", "born", "weight"])
    name, born, weight = about.items.values()
    assert (name.heading, name.identifying, weight.identifying) == ("About you", True, False)
    assert (born.type, born.text) == ("date", "When were you born, {name}?")
    assert (weight.min, weight.max, weight.soft_limits, weight.hint) == (35.5, 200, True, "In kilograms")
    options = [(each.code, each.label) for each in pain.items["where"].options]
    assert options == [(1, "Head, neck or face"), (-1, "Elsewhere"), ("B", "Back")]
    assert str(pain.items["morning"].show_if) == 'where has -1 or where has "B"'
    assert [item.heading for item in pain.items.values()] == ["", "", "How bad is it?", "How bad is it?", ""]
    assert (pain.items["worst"].max, pain.items["worst"].max_label) == (10, "Unbearable")
    found = reasons(conversion)
    assert "no files" in found["photo"]
    assert (str(pain.items["evening"].show_if), pain.attributes["weight"].source.form) == ("weight > 50", "about_you")
    assert (conversion.fields, conversion.skip_rules, conversion.formulas) == ((11, 12), (3, 3), (2, 2))


API = "field_name form_name section_header field_type field_label select_choices_or_calculations field_note"
API += " text_validation_type_or_show_slider_number text_validation_min text_validation_max identifier branching_logic"
API += " required_field custom_alignment question_number matrix_group_name matrix_ranking field_annotation"
SAVED = {
    "semicolons in Windows-1252": table(ROWS, delimiter=";").encode("cp1252"),
    "tabs in UTF-16": table(ROWS, delimiter="\t").encode("utf-16"),
    "from R": table(
        [["", *API.split()], *([str(n), *(cell or "NA" for cell in row)] for n, row in enumerate(ROWS[1:]))]
    ),
    "JSON": json.dumps([dict(zip(API.split(), row, strict=True)) for row in ROWS[1:]]),
    "a form in capitals": PAIN.replace("worst,pain", "worst,PAIN"),
    "short rows": "\n".join(line.rstrip(",") for line in PAIN.splitlines()),
    "first header typed over": PAIN.replace("Variable / Field Name", "1"),
    "two encodings": b"\xef\xbb\xbf" + PAIN.encode("cp1252"),
    "undoubled quotes": PAIN.replace("<b>", '<b class="x" id="y">'),
    "instrument ZIP": zipped(**{"Pain/instrument.csv": PAIN, "OriginID.txt": "x"}),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_dictionary_saved_another_way_gives_the_same_definitions(way):
    assert [each.text for each in convert(SAVED[way]).definitions] == [each.text for each in convert(PAIN).definitions]


@pytest.mark.parametrize(
    ("formula", "answers", "expected"),
    [
        ("[a] + [b]", {"a": 1}, None),
        ("sum([a], [b]) + mean([a], [b]) + min([a], [b]) + MAX([a], [b])", {"a": 2}, 8),
        ("if([a] < 5, 1, 0) + if([a] <> 0, 10, 0)", {}, 10),
        ("round([a], 1)", {"a": 25.25}, 25.3),
        ("rounddown([a]) * 10 + roundup([a])", {"a": 2.5}, 23),
        ("-([a])^(2) - (1 - [b])", {"a": 3, "b": 5}, -5),
        ("if([a] = '' || [a] == \"999\", 'NaN', [a])", {"a": 999}, None),
        ("[c(1)] + 2 * [c(2)] + if([c(1)] = '0', 10, 0)", {"c": [2]}, 12),
        ("datediff('today', [d], 'd', 'ymd', true)", {"d": "2027-01-01"}, -9),
        ("datediff([d], '12-31-2026', 'd', 'mdy')", {"d": "2027-01-03"}, 3),
        ("datediff([t], '23:00', 'h')", {"t": "7:30"}, 15.5),
        ("mod([a], 3) + isinteger([a]) + isnumber([b]) + year([d])", {"a": 8, "d": "2027-01-01"}, 2030),
        ("if(contains([t], 'ache') and not_contain([t], 'x'), length([t]), 0)", {"t": "HeadAche"}, 8),
        ("// twice\n[event-name][A] * 2 # the dose", {"a": 4}, 8),
    ],
)
def test_formulas_treat_blanks_as_redcap_does(formula, answers, expected):
    instrument, _ = form(Field("x", type="calc", choices=formula))
    assert score(instrument, answers, today=date(2027, 1, 10))["x"].value == expected


def test_a_calculated_text_is_a_number_or_a_text_result_and_decides_rules():
    instrument, found = form(
        Field("n", type="text", annotation="@CALCTEXT(if([a] > 1, '2', [b])) @HIDDEN"),
        Field("w", type="text", annotation="@CALCTEXT(if([a] > 1, 'High :)', 'Low'))"),
        Field("why", type="notes", branching="[w] = 'High :)'"),
    )
    assert [each.text or each.value for each in score(instrument, {"a": 5}).values()] == [2, "High :)"]
    assert ["why" in apply_logic(instrument, {"a": a}, None, None, None)[1] for a in (5, 0)] == [False, True]
    assert "w" not in found


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("[later] = 1", "comes later"),
        ("[x] = 1", "its own answer"),
        ("[away] = 1", "left out in the form g"),
        ("[next-event-name][a] = 1", "no counterpart"),
        ("[user-role-name] = 'x'", "smart variable"),
        ("[c(7)] = 1", "does not have"),
        ("[a] = ", "ends too soon"),
        ("dayoftheweek([d]) = 1", "dayoftheweek()"),
        ("$('#a').val() == 1", "JavaScript"),
        ("1" + " - 1" * 3000, "nested"),
    ],
    ids=lambda each: each[:20],
)
def test_a_rule_that_cannot_be_used_is_reported_and_its_item_always_asked(rule, cause):
    instrument, found = form(
        Field("x", type="yesno", branching=rule), Field("later", type="yesno"), Field("away", "g", type="file")
    )
    assert instrument.items["x"].show_if is None
    assert cause in found["x"]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.tuples(st.integers(1, len(ROWS) - 1), st.integers(0, 17), st.sampled_from(ODD)), max_size=12))
def test_odd_cells_cost_only_their_own_fields(changes):
    rows = [list(row) for row in ROWS]
    for row, column, cell in changes:
        rows[row][column] = cell
    conversion = convert(table([*rows, ["last", "pain", "", "yesno", "Last"]]))
    assert any("last" in each.instrument.items for each in conversion.definitions)
    for definition in conversion.definitions:
        again = convert(write(definition).content).definitions[0].instrument
        assert len(again.items) == len(definition.instrument.items)


def test_labels_keep_their_words():
    label = (
        "<p>Aged &lt;5 or <other> {x} [mg]</p><script>alert(1)</script><a href='https://example.org/'>More</a> [x] {b}"
    )
    instrument, found = form(Field("x", type="descriptive", label=label))
    assert instrument.items["x"].text == "Aged <5 or <other> [mg]\nMore (https://example.org/) …"
    assert all(loss in found["x"] for loss in ("JavaScript", "HTML", "embedded", "… for [x]"))
    assert form(Field("x", type="descriptive", label="{a b}"))[0].items["x"].text == "{{a b}}"


XML = """<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:r="https://projectredcap.org"><Study><MetaDataVersion>
<FormDef Name="Your pain" r:FormName="pain"><ItemGroupRef ItemGroupOID="g"/></FormDef>
<ItemGroupDef OID="g"><ItemRef ItemOID="at___1"/><ItemRef ItemOID="at___2"/><ItemRef ItemOID="days"/></ItemGroupDef>
<ItemDef OID="at___1" r:Variable="at" r:FieldType="checkbox"><CodeListRef CodeListOID="c"/></ItemDef>
<ItemDef OID="at___2" r:Variable="at" r:FieldType="checkbox"><CodeListRef CodeListOID="c"/></ItemDef>
<ItemDef OID="days" r:FieldType="text" r:TextValidationType="int" r:BranchingLogic="[at(2)] = 1">
<Question><TranslatedText>Days</TranslatedText></Question>
<RangeCheck Comparator="LE"><CheckValue>7</CheckValue></RangeCheck>
</ItemDef><CodeList OID="c" r:CheckboxChoices="1, Head | 2, Back"/></MetaDataVersion></Study></ODM>"""


def test_project_xml_gives_its_forms():
    [(_, pain)] = convert(XML).definitions
    days = pain.items["days"]
    assert (pain.title, pain.items["at"].describe([1, 2])) == ("Your pain", "Head; Back")
    assert (days.text, days.whole, days.max, str(days.show_if)) == ("Days", True, 7, "at has 2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("record_id,hurts\n1,0\n", "holds records"),
        ("a,b\n1,2\n", "lacks the columns"),
        (PAIN.splitlines()[0], "no fields"),
        (PAIN + "x,pain" + ",y" * 20, "row 14"),
        (zipped(**{"notes.txt": "x"}), "instrument.csv"),
        (zipped(**{"instrument.csv": PAIN})[:-30], "damaged"),
        (zipped(**{"instrument.csv": PAIN * 20}), "Unzipped"),
        ("<html><body/></html>", "not a REDCap project"),
        ('["field_name", 1]', "JSON list"),
        (XML[:200], "well-formed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + XML, "DOCTYPE"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "zip",
)
def test_what_is_no_questionnaire_is_refused_with_the_cause(content, cause, monkeypatch):
    monkeypatch.setattr(dictionary, "MAX_UNZIPPED", 10_000)
    with pytest.raises(ConversionError, match=cause):
        convert(content)
