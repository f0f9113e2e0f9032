"""Exports hold the words that each participant saw, what answers count for, and when consent was given."""

from datetime import date
from xml.etree import ElementTree

import pandas as pd
import pyreadstat
import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.exchange.exports.formats import FORMATS
from epro.studies.participants.consent import publish_version, record_paper_consent
from tests import cast
from tests.exchange.exports.awkward import everything_in, in_r, needs_r, rows, study_of, transport

ODM = {"": "http://www.cdisc.org/ns/odm/v1.3"}
PLAIN = """
format: 1
key: plain
title: Plain
wording: stand-in
items:
  - {id: pain, text: Makeshift question, options: {0: Makeshift none, 1: Makeshift some}}
  - {id: where, text: Makeshift place, type: multiple, options: {1: Makeshift head, 2: Makeshift back}}
  - {id: dose, text: Makeshift dose, type: number, unit: doses}
"""
LICENSED = {
    "items.pain.text": "Does it hurt?",
    "items.pain.options.0": "Not at all",
    "items.pain.options.1": "A little",
    "items.where.text": "Where?",
    "items.where.options.1": "Head",
    "items.where.options.2": "Back",
    "items.dose.text": "How many?",
    "items.dose.unit": "tablets",
}
SPANISH = {"items.pain.text": "¿Le duele?", "items.pain.options.1": "Un poco", "items.dose.unit": "pastillas"}
ANSWERS = {"pain": 1, "where": [2], "dose": 2}


def label(folder, variable, value):
    [row] = [
        each for each in rows(folder / "value_labels.csv") if (each["variable"], each["value"]) == (variable, value)
    ]
    return row


def test_a_licensed_study_has_no_stand_in_word_in_any_format(db, export):
    study = study_of(PLAIN)
    cast.make_pack("plain", "en", words=LICENSED)
    assert label(export("plain", "csv"), "pain", "1")["label"] == "A little"  # even before anyone answers
    cast.complete(cast.make_participant(study), "plain", ANSWERS)
    for name in FORMATS:
        found = everything_in(export("plain", name))
        # A FHIR Bundle also has the definition's own Questionnaire, which no response then points to.
        assert name.startswith("fhir") or not (b"Makeshift" in found or b"are stand-in" in found), name
        assert b"A little" in found, name
        assert b"Does it hurt?" in found, name


def test_two_languages_and_a_pack_changed_midway(db, export):
    study = study_of(PLAIN)
    cast.complete(cast.make_participant(study, "A"), "plain", ANSWERS)
    cast.make_pack("plain", "en", name="Licensed", words=LICENSED)
    cast.make_pack("plain", "es", name="Spanish", words=SPANISH)
    cast.make_pack("plain", "de", name="Unused")
    cast.complete(cast.make_participant(study, "B"), "plain", ANSWERS)
    cast.complete(cast.make_participant(study, "C", language="es"), "plain", ANSWERS)

    folder = export("plain", "sdtm")
    qs, extra = transport(folder, "qs"), transport(folder, "suppqs")
    assert list(qs[qs.QSSPID == "pain"].QSORRES) == ["Makeshift some", "A little", "Un poco"]
    assert list(extra[extra.QNAM == "QSWORD"].QVAL) == ["STAND-IN", "VALIDATED", "VALIDATED"]
    assert list(qs[qs.QSSPID == "dose"].QSORRESU) == ["doses", "tablets", "pastillas"]
    assert qs[qs.QSSPID == "pain"].QSTESTCD.nunique() == qs[qs.QSSPID == "dose"].QSSTRESU.nunique() == 1

    folder, both = export("plain", "csv"), "v1: Makeshift some / v1 pack 1: A little"
    assert [label(folder, "pain", "1")[name] for name in ("label", "translations")] == [both, "es: Un poco"]
    words = {(row["version"], row["pack"], row["key"]): row["text"] for row in rows(folder / "wordings.csv")}
    asked = [words[row["version"], row["pack"], "items.pain.text"] for row in rows(folder / "plain.csv")]
    assert asked == ["Makeshift question", "Does it hurt?", "¿Le duele?"]
    assert b"Unused" not in everything_in(folder)
    assert "some labels and questions" in " ".join((folder / "README.txt").read_text().split())
    assert both in (export("plain", "redcap") / "dictionary.csv").read_text()

    root = ElementTree.parse(export("plain", "odm")).getroot()
    decodes = root.iterfind(".//CodeList[@Name='pain']/CodeListItem[@CodedValue='1']//TranslatedText", ODM)
    assert [(*each.attrib.values(), each.text) for each in decodes] == [(both,), ("es", "Un poco")]


def test_a_study_asked_only_in_spanish_is_labelled_in_spanish(db, export):
    study = study_of(PLAIN)
    cast.make_pack("plain", "es", words=SPANISH)
    cast.complete(cast.make_participant(study, language="es"), "plain", ANSWERS)
    _, about = pyreadstat.read_sav(export("plain", "spss") / "plain.sav")
    assert (about.column_names_to_labels["pain"], about.variable_value_labels["pain"][1]) == ("¿Le duele?", "Un poco")


@pytest.fixture
def burden(db):
    """Item 1 is 0, 1, 4 and twice "does not apply", so its mean is 5/3, and 23/5 with the 9s."""
    study = cast.make_study("mtbq")
    for answer in (0, 1, 9, 4, 9):
        cast.complete(cast.make_participant(study), "mtbq", {"q1": answer}, scored=False)


def test_does_not_apply_is_missing_in_spss_and_stata_and_has_its_weight(burden, export):
    spss, stata, csv = (export("mtbq", name) for name in ("spss", "stata", "csv"))
    assert pyreadstat.read_sav(spss / "mtbq.sav")[0].q1.mean() == pytest.approx(5 / 3)
    assert list(pyreadstat.read_sav(spss / "mtbq.sav", user_missing=True)[0].q1) == [0, 1, 9, 4, 9]
    assert pyreadstat.read_dta(stata / "mtbq.dta")[0].q1.mean() == pytest.approx(5 / 3)
    stored = pd.read_stata(stata / "mtbq.dta", convert_missing=True, convert_categoricals=False, convert_dates=False)
    assert list(map(str, stored.q1)) == ["0.0", "1.0", ".e", "4.0", ".e"]
    assert [row["q1"] for row in rows(csv / "mtbq.csv")] == ["0", "1", "9", "4", "9"]
    assert [[label(csv, "q1", code)[name] for name in ("weight", "missing")] for code in "49"] == [
        ["4", "0"],
        ["0", "1"],
    ]
    [q1] = [row for row in rows(csv / "codebook.csv") if row["variable"] == "q1"]
    assert (q1["weights"], q1["missing"]) == ("0=0|1=1|2=2|3=3|4=4|9=0", "9")


@needs_r
def test_does_not_apply_is_missing_in_r(burden, export):
    spss, stata, csv = (export("mtbq", name) for name in ("spss", "stata", "csv"))
    script = f"""requireNamespace <- function(...) FALSE; source("load.R"); base <- epro$mtbq$q1; rm(requireNamespace)
    source("load.R"); files <- list(haven::read_sav("{spss}/mtbq.sav")$q1, haven::read_dta("{stata}/mtbq.dta")$q1)
    show(sapply(c(list(base, epro$mtbq$q1), files), function(x) 3 * mean(x, na.rm = TRUE)))
    show(haven::as_factor(epro$mtbq$q1)[3], haven::as_factor(files[[2]])[3], inherits(base, "haven_labelled"))"""
    assert in_r(csv, script) == [["5"] * 4, ["Does not apply"], ["Does not apply"], ["FALSE"]]


@needs_r
def test_a_code_is_missing_only_in_the_versions_in_which_it_does_not_apply(db, export):
    source = """
format: 1
key: shifty
title: Shifty
items:
  - {id: version, text: How many?, options: {1: One, 9: NINE}}
  - {id: two, text: Which?, options: {1: One, 8: {label: No car, does_not_apply: true}, 9: {label: No job, does_not_apply: true}}}
  - {id: word, text: Side?, options: {L: Left, NA: {label: Neither, does_not_apply: true}}}
"""  # noqa: E501
    study = study_of(source.replace("NINE", "Nine"))
    cast.complete(cast.make_participant(study, "A"), "shifty", {"version": 9, "two": 8, "word": "L"})
    publish(actor=CONSOLE, source=source.replace("NINE", "{label: None, does_not_apply: true}"), name="shifty.yaml")
    cast.complete(cast.make_participant(study, "B"), "shifty", {"version": 9, "two": 9, "word": "NA"})
    spss, stata, csv = (export("shifty", name) for name in ("spss", "stata", "csv"))
    script = f"""source("load.R"); library(haven)
    for (d in list(epro$shifty, read_sav("{spss}/shifty.sav", user_na = TRUE), read_dta("{stata}/shifty.dta")))
      show(is.na(d$version), is.na(d$two), as_factor(d$two), is.na(d$word))"""
    shared = [["FALSE", "TRUE"], ["TRUE", "TRUE"], ["No car", "No job"]]
    # Stata has no missing codes for text.
    assert in_r(csv, script) == [*shared, ["FALSE", "TRUE"]] * 2 + [*shared, ["FALSE", "FALSE"]]


def test_consent_dates_follow_the_columns_that_were_there(db, export):
    study = study_of(PLAIN)
    signed, _ = (cast.make_participant(study, code) for code in "AB")
    before = [
        list(rows(export("plain", f) / name)[0]) for f, name in [("csv", "participants.csv"), ("redcap", "records.csv")]
    ]
    for day in (date(2024, 1, 5), date(2024, 6, 7)):
        text = publish_version(actor=CONSOLE, study=study, texts={"en": f"As of {day}"}).texts.get()
        record_paper_consent(actor=CONSOLE, participant=signed, text=text, agreed_on=day)
    added = {
        "consented_on": "2024-01-05",
        "consent_1_on": "2024-01-05",
        "consent_1_method": "paper",
        "consent_2_on": "2024-06-07",
        "consent_2_method": "paper",
    }
    first, second = rows(export("plain", "csv") / "participants.csv")
    assert list(first) == [*before[0], *added]
    assert [{name: row[name] for name in added} for row in (first, second)] == [added, dict.fromkeys(added, "")]
    record = rows(export("plain", "redcap") / "records.csv")[0]
    assert list(record) == [*before[1], *(f"participant_{name}" for name in added)]
    assert record["participant_consent_2_on"] == "2024-06-07"
    folder = export("plain", "sdtm")
    assert list(transport(folder, "dm").RFICDTC) == ["2024-01-05", ""]
    assert list(transport(folder, "suppdm").query("QNAM == 'ICD2'").QVAL) == ["2024-06-07"]
    odm = ElementTree.parse(export("plain", "odm"))
    assert odm.find(".//ItemData[@ItemOID='I.participants.consent_2_on']", ODM).get("Value") == "2024-06-07"
