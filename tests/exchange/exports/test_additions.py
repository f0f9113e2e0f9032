"""A definition with every kind of question and result, in each format, read by programs that are not ours."""

import csv
import json
import re
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pyreadstat
import pytest
from django.core.management import call_command

from epro.audit.actors import CONSOLE
from epro.commands._dispatch import run
from epro.exchange.exports.formats import FORMATS
from epro.jobs.queue import run_due
from epro.responses.entry.corrections import correct_response
from epro.studies.setup.study_versions import version_for
from tests import cast
from tests.exchange.exports import read_back
from tests.exchange.exports.awkward import in_r, needs_r, rows, transport
from tests.reports.validation.studies import access_of, report_of
from tests.responses.sources import work

NIGHT = """\
format: 1
key: night
title: Last night
attributes:
  job: {label: In work, from: {form: about, item: job}}
  metres: {label: Height, from: {form: about, item: metres}}
  carer: {label: Carer, from: {form: about, item: carer}}
  began: {label: Start, from: {detail: start_date}}
  group: {label: Group, from: {detail: arm}}
items:
  - id: causes
    type: multiple
    required: must
    text: What woke you?
    options: {1: Pain, 2: {label: Something else, please_say: true}, 9: {label: Nothing, exclusive: true}}
  - {id: drinks, type: number, whole: true, prefer_not_to_say: true, text: "How many drinks?"}
  - {id: smokes, type: number, whole: true, prefer_not_to_say: true, text: "How many cigarettes?"}
  - {id: slept, type: number, format: hours_minutes, text: "How long did you sleep?"}
  - {id: walk, type: number, format: minutes_seconds, text: "How long did the walk take?"}
  - {id: dose, type: datetime, text: "When was your last dose?"}
  - {id: mail, type: text, format: email, text: "Your email address?"}
  - {id: ring, type: text, format: phone, text: "Your telephone number?"}
  - {id: town, searchable: true, show_if: job > 0, text: "Where do you work?", options: {1: Ayr, 2: Bath}}
scores:
  hours: {title: Hours slept, formula: slept / 60}
  stride: {title: Stride, formula: metres * 0.4}
  idle: {title: Idle hours, show_if: job = 0, formula: 24 - hours}
  advice: {title: Advice, text: true, formula: 'if(hours < 7, "=Sleep more, é", "Fine")'}
  whom: {title: Whom to tell, text: true, formula: 'concat("Tell ", carer)'}
  leaflet: {title: Leaflet, text: true, formula: 'if(group = "new", "Bluebook", "Greenbook")'}
"""
ABOUT = {"job": 2, "height": 200, "carer": "Zqniece"}
GIVEN = {
    "causes": [1, 2],
    "causes_other": "The cat",
    "drinks_declined": 1,
    "smokes": 0,
    "slept": 390,
    "walk": 95,
    "dose": "2026-07-01 00:30",
    "mail": "zq@example.org",
    "ring": "+44 1632 960001",
    "town": 2,
}


@pytest.fixture(autouse=True)
def person(db):
    study = work.make_study(work.ABOUT, NIGHT)
    person = cast.make_participant(study, "K-1", arm="new", time_zone="Europe/London")
    about = cast.complete(person, "about", ABOUT)
    cast.complete(person, "night", GIVEN)
    correct_response(actor=CONSOLE, response=about, answers={"height": 150}, reason="Slip")
    run_due()
    return person


def test_every_answer_is_read_back_from_every_format(person, export):
    instruments = {key: version_for(person.study_id, key).instrument for key in ("about", "night")}
    given = {"about": ABOUT | {"height": 150}, "night": GIVEN}
    expected = {(key, "K-1", name): read_back.as_text(value) for key in given for name, value in given[key].items()}
    for name in FORMATS:
        assert read_back.READERS[name](export("knee", name, "--identifiers"), instruments) == expected, name


def test_results_and_values_from_elsewhere_in_tables(person, export, tmp_path):
    folder = export("knee", "csv")
    [row] = rows(folder / "night.csv")
    assert (row["job"], row["job_from"], row["metres"], row["metres_scored"]) == (
        "2",
        "about.job at baseline",
        "2",
        "1.5",
    )
    assert (row["advice"], row["stride"], row["idle"], row["unanswered"]) == ("'=Sleep more, é", "0.6", "", "drinks")
    assert row["not_scored"].startswith("idle: ")
    book = {each["variable"]: each for each in rows(folder / "codebook.csv") if each["table"] == "night"}
    assert [book[name]["type"] for name in ("dose", "slept", "advice", "job", "began")] == [
        "local_time",
        "integer",
        "text",
        "integer",
        "date",
    ]
    assert book["slept"]["note"] == "A length of time, as a whole number of minutes."
    assert "Ticked alone, except perhaps on paper: 9. Required on screen" in book["causes"]["note"]

    table, about = pyreadstat.read_sav(export("knee", "spss") / "night.sav")
    assert (table.advice[0], table.job[0], table.began[0]) == ("=Sleep more, é", 2, person.start_date)
    assert about.variable_value_labels["job"][2] == "Full time"
    assert about.column_names_to_labels["walk"].endswith("(seconds)")
    sheet = openpyxl.load_workbook(export("knee", "xlsx", to=tmp_path / "knee.xlsx"))["night"]
    row = dict(zip(*sheet.values, strict=True))
    assert (row["dose"], row["advice"]) == (datetime.fromisoformat("2026-07-01 00:30"), "=Sleep more, é")


def test_results_and_values_from_elsewhere_in_the_standards(export):
    folder = export("knee", "sdtm")
    findings = transport(folder, "qs").set_index("QSSPID")
    assert tuple(findings.loc["advice", ["QSORRES", "QSDRVFL"]]) == ("=Sleep more, é", "Y")
    assert (findings.QSSTRESC["dose"], findings.QSORRESU["slept"]) == ("2026-07-01T00:30", "min")
    assert findings.QSREASND["drinks"] == "PREFERRED NOT TO SAY"
    assert "smokes_declined" not in findings.index
    assert transport(folder, "suppqs").set_index("QLABEL").QVAL["In work, when asked"] == "2"

    tree = ElementTree.parse(export("knee", "odm"))
    assert tree.find(".//{*}ItemDef[@Name='dose']").get("DataType") == "partialDatetime"
    advice = tree.find(".//{*}ItemData[@ItemOID='I.night.advice']")
    assert (advice.get("Value"), advice[0].tag[-11:]) == ("=Sleep more, é", "AuditRecord")

    text = export("knee", "fhir").read_text()
    assert '"valueDateTime":"2026-07-01T00:30:00+01:00"' in text
    results = {
        it["code"]["text"]: it for each in json.loads(text)["entry"] if "derivedFrom" in (it := each["resource"])
    }
    assert results["Advice"]["valueString"] == "=Sleep more, é"
    assert results["Idle hours"]["dataAbsentReason"]["coding"][0]["code"] == "not-applicable"

    record = rows(export("knee", "redcap") / "records.csv")[-1]
    assert (record["night_job"], record["night_metres_scored"]) == ("2", "1.5")


def test_the_table_is_scored_again_and_imported_again(person, export, capsys, tmp_path):
    table, definition = export("knee", "csv", "--identifiers") / "night.csv", tmp_path / "night.yaml"
    definition.write_text(NIGHT)
    run(["score", str(definition), str(table)])
    [again] = csv.DictReader(capsys.readouterr().out.splitlines())
    assert (float(again["hours"]), again["idle"], again["whom"]) == (6.5, "", "Tell Zqniece")

    other = cast.make_participant(person.study, "K-2")
    cast.complete(other, "about", ABOUT)
    table.write_text(table.read_text().replace("K-1", "K-2"))
    call_command("responses", "import", "--reason", "Copied", "knee", "baseline", "night", str(table))
    stored = other.responses.get(instrument="night").answers
    assert {name: value for name, value in stored.items() if value is not None} == GIVEN


def test_a_validation_report_leaves_text_results_out(person, monkeypatch):
    monkeypatch.setattr("epro.reports.validation.files.pdf_of", lambda *_, **__: b"%PDF")
    report = str(report_of(access_of(person.study), "night"))
    assert "Hours slept" in report
    assert not re.search("Advice|Zqniece", report)


@needs_r
def test_in_r(export):
    script = 'source("load.R"); d <- epro$night; show(format(d$dose), d$advice, names(attr(d$job, "labels"))[3])'
    assert in_r(export("knee", "csv"), script) == [["2026-07-01 00:30:00"], ["=Sleep more, é"], ["Full time"]]


def content(path):
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return b" ".join(each.read_bytes() for each in files).decode(errors="ignore")


@pytest.mark.parametrize("name", ["csv", "sdtm", "odm", "redcap", "fhir"])
def test_what_repeats_an_identifying_answer_or_the_arm_is_left_out_with_them(export, name):
    whole, blind = (content(export("knee", name, *options)) for options in (["--identifiers"], ["--no-arms"]))
    assert "Tell Zqniece" in whole
    assert not re.search("Zqniece|zq@|960001|New implant", blind)
    assert blind.count("Bluebook") < whole.count("Bluebook")  # a definition's formula may be there too
