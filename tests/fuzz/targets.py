"""What is fuzzed. Each target takes any bytes, and may raise only its reader's own error."""

import io
import json
from datetime import date
from functools import cache
from pathlib import Path

from instruments.errors import DefinitionError, ExpressionError
from instruments.expressions import Expression
from instruments.expressions.compiler import TODAY
from instruments.flow import Flow
from instruments.loader import decode, load_file, load_text
from instruments.rounding import display
from instruments.scoring import score
from instruments.tables import TableError, open_table
from instruments.tables.answers import AnswerTable
from instruments.tables.scores import scored_rows
from instruments.texts import fill
from tests.fuzz.files import ods, xlsx

SEEDS = Path(__file__).with_name("seeds")
DAY = date(2027, 3, 1)
VALUES = {"a": 3, "b": -0.25, "z": 0, "big": 10**15, "t": "text", "d": "2020-02-29", "m": [1, "x"], TODAY: str(DAY)}


def expression(data):
    read = Expression.read(data.decode(errors="replace"), {"m": {1: 2, "x": None}, "a": {3: 1}})
    read.evaluate(VALUES)
    read.evaluate({})


def definition(data):
    instrument = load_text(decode(data, "fuzzed"))
    attributes = dict.fromkeys(instrument.attributes, "1")
    for end in (0, -1):
        answers = {name: _extreme(item, end) for name, item in instrument.questions.items()}
        for given in (answers, dict(list(answers.items())[end::2])):
            shown = Flow(instrument, given, attributes=attributes, today=DAY).answers
            for item in instrument.items.values():
                fill(item.text, attributes, shown, instrument=instrument).encode()
            results = score(instrument, given, attributes=attributes, today=DAY)
            json.dumps(results, allow_nan=False)
            for name, result in results.items():
                if result.value is not None:
                    display(result.value, instrument.scores[name].decimals)
            for rule in instrument.alerts.values():
                rule.holds({fact.key: given.get(fact.name) for fact in rule.facts})


def _extreme(item, end):
    if item.options:
        return [item.options[end].code] if item.type == "multiple" else item.options[end].code
    if item.type in ("date", "text"):
        return ("0001-01-01", "9999-12-31")[end]
    edge = (item.min, item.max)[end]
    return (-(10**15), 10**15)[end] if edge is None else edge


def table(data):
    """A sheet's XML is zipped up here, since changes to a zipped file would get no further than its checksum."""
    if data.startswith((b"<row", b"<table")):
        data = xlsx(data) if data.startswith(b"<row") else ods(data)
    instrument = _instrument()
    with open_table(io.BytesIO(data), expected=["code", *instrument.questions]) as opened:
        list(scored_rows(AnswerTable(opened, instrument, today=DAY)))


@cache
def _instrument():
    return load_file(SEEDS / "definition.yaml")


TARGETS = {
    "expression": (expression, ExpressionError),
    "definition": (definition, DefinitionError),
    "table": (table, TableError),
    "workbook": (table, TableError),
}


def seeds(target):
    """Inputs for the fuzzer to start from."""
    if target == "expression":
        return [
            b"if(a >= 1 and not answered(`q 1`), round(b / a, 2) ^ -a, sqrt(big) * exp(b) - log(a, 2))",
            b"m has 'x' or value(m) + value(a) <> count(m, t) or t < \"z\"",
            b"datediff(d, today, 'y', true) + datediff('2020-01-01T00:00+01:00', d, 's')",
            b"stdev(a, b, big) + median(a, z) + mean(sum(m, a), min(b), max(blank, abs(.5)))",
            b"roundup(big ^ 64, 300) * rounddown(b ^ 0.5, -2) = band(previous(a))",
        ]
    if target == "definition":
        library = Path(__file__).parents[2] / "instruments" / "library"
        paths = [SEEDS / "definition.yaml", library / "pain_change.yaml", library / "headache_diary.yaml"]
        return [path.read_bytes() for path in paths]
    text = 'code,choice,boxes,number,date,text\r\n001,Yes,0|1,"1,5",25/03/2027,"é ""a""\nb"\r\n2,1,,3e1,1 May 2027,\r\n'
    if target == "table":
        return [
            text.encode(),
            text.encode("utf-16"),
            b"sep=;\n" + text.replace(",", ";").replace("1;5", "1,5").encode("cp1252"),
        ]
    sheet = (
        b'<row r="1"><c r="A1" t="str"><v>number</v></c><c r="B1" t="str"><v>date</v></c>'
        b'<c r="C1" t="inlineStr"><is><t>code</t></is></c></row>'
        b'<row r="2"><c r="A2"><v>1.5e1</v></c><c r="B2" s="1"><v>46000</v></c><c r="C2" s="2"><v>17</v></c></row>'
    )
    content = (
        b'<table:table-row><table:table-cell office:value-type="string"><text:p>number<text:s text:c="2"/></text:p>'
        b'</table:table-cell></table:table-row><table:table-row table:number-rows-repeated="2">'
        b'<table:table-cell table:number-columns-repeated="1" office:value-type="float" office:value="2"/>'
        b"</table:table-row>"
    )
    return [sheet, content, xlsx(sheet), ods(content), (SEEDS / "table.xls").read_bytes()]
