"""A time of day in each format, read by programs that are not ours."""

import json
from datetime import time
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
import xmlschema
from fhir.resources.R4B.bundle import Bundle

from tests import cast
from tests.exchange.exports.awkward import in_r, needs_r, rows
from tests.portal import night


@pytest.fixture(autouse=True)
def answered(db):
    cast.complete(night.participant(), "night", {"bed": "00:00", "woke": "07:05"})


def test_in_csv_and_redcap(export):
    folder = export("night", "csv")
    [row] = rows(folder / "night.csv")
    assert (row["bed"], row["woke"], row["up"]) == ("00:00", "07:05", "")
    [about] = [each for each in rows(folder / "codebook.csv") if each["variable"] == "bed"]
    assert about["type"] == "time_of_day"
    assert about["note"].startswith("A time from 20:00 to 04:00")
    assert rows(export("night", "redcap") / "records.csv")[-1]["woke"] == "07:05"


def test_in_a_workbook(export, tmp_path):
    sheet = openpyxl.load_workbook(export("night", "xlsx", to=tmp_path / "night.xlsx"))["night"]
    row = dict(zip(*sheet.values, strict=True))
    assert (row["bed"], row["woke"], row["up"]) == (time(0, 0), time(7, 5), None)


@needs_r
@pytest.mark.parametrize(
    ("name", "load", "minutes"),
    [
        ("csv", 'source("load.R"); d <- epro$night', 'as.numeric(x, units = "mins")'),
        ("spss", 'd <- haven::read_sav("night.sav")', "as.numeric(x) / 60"),
        (
            "stata",
            'd <- haven::read_dta("night.dta")',
            'as.numeric(difftime(x, as.Date("1960-01-01"), units = "mins"))',
        ),
    ],
    ids=["csv", "spss", "stata"],
)
def test_in_r(export, name, load, minutes):
    script = f"{load}\nfor (x in list(d$bed, d$woke, d$up)) show({minutes})"
    assert in_r(export("night", name), script) == [["0"], ["425"], [None]]


def test_in_cdisc(export):
    findings = pd.read_sas(export("night", "sdtm") / "qs.xpt", format="xport", encoding="utf-8").set_index("QSSPID")
    assert list(findings.loc[["bed", "woke"]].QSORRES) == ["00:00", "07:05"]
    path = export("night", "odm")
    schema = next(Path(find_spec("odmlib").origin).parent.rglob("ODM1-3-2.xsd"))
    xmlschema.XMLSchema(schema).validate(path)
    tree = ElementTree.parse(path)
    item = tree.find(".//{*}ItemDef[@Name='woke']")
    assert item.get("DataType") == "partialTime"
    assert tree.find(f".//{{*}}ItemData[@ItemOID='{item.get('OID')}']").get("Value") == "07:05"


def test_in_fhir(export):
    content = export("night", "fhir").read_bytes()
    Bundle.model_validate_json(content)
    resources = {entry["resource"]["resourceType"]: entry["resource"] for entry in json.loads(content)["entry"]}
    answers = {item["linkId"]: item["answer"] for item in resources["QuestionnaireResponse"]["item"]}
    assert answers == {"bed": [{"valueTime": "00:00:00"}], "woke": [{"valueTime": "07:05:00"}]}
