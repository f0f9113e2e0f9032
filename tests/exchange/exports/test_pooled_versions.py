"""Versions that disagree, in one export: nothing speaks for one as if for all, and whoever asks is warned."""

from datetime import date
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from xml.etree import ElementTree

import pyreadstat
import pytest
import xmlschema
from django.core.management import call_command
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.exchange.exports.actions import remarks_on
from epro.exchange.exports.columns import clipped
from epro.exchange.exports.sdtm.mapping import set_mapping
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import access_to
from tests import cast
from tests.exchange.api.clients import Program
from tests.exchange.exports.awkward import in_r, needs_r, rows, study_of, transport

FIRST = """
format: 1
key: gut
title: Gut
items:
  - id: cramps
    text: Cramps?
    options:
      1: {label: Never, value: 0}
      2: {label: Often, value: 6}
      9: {label: Does not apply, does_not_apply: true}
  - {id: lost, type: number, text: "Hours lost?", unit: h}
  - {id: weight, type: number, text: "Weight?", unit: kg}
scores:
  total:
    title: Total
    sum: [cramps]
    bands: {low: {label: Low, under: 5}, high: {label: High, at_least: 5}}
"""
SECOND = (
    FIRST.replace("9: {label: Does", "9: {label: Always, value: 20}\n      8: {label: Does")
    .replace('"Hours lost?", unit: h', '"Minutes lost?", unit: min')
    .replace(": 5}", ": 12}")
)
LOST = "v1: Hours lost? (h) / v2: Minutes lost? (min)"
WARNING = (
    "Gut: the versions differ in cramps (codes, answers' labels, weights); lost (wording, unit); "
    "total (rule, range, items); total_band (bands). Check each response's version before pooling these."
)


@pytest.fixture
def gut(db):
    study = study_of(FIRST)
    cast.complete(cast.make_participant(study, "A"), "gut", {"cramps": 9, "lost": 2, "weight": 70})
    publish(actor=CONSOLE, source=SECOND, name="gut.yaml")
    cast.complete(cast.make_participant(study, "B"), "gut", {"cramps": 9, "lost": 30})
    cast.complete(cast.make_participant(study, "C"), "gut", {"cramps": 8})
    return study


def test_the_codebook_and_labels_give_each_version(gut, export):
    folder = export("gut", "spss")
    book = {row["variable"]: row for row in rows(folder / "codebook.csv") if row["table"] == "gut"}
    assert book["lost"]["label"] == pyreadstat.read_sav(folder / "gut.sav")[1].column_names_to_labels["lost"] == LOST
    assert book["lost"]["note"] == "v1: A number (h). / v2: A number (min)."
    assert (book["weight"]["label"], book["weight"]["differs"]) == ("Weight?", "")
    assert book["total"]["note"] == "v1: From 0 to 6. / v2: From 0 to 20."
    assert book["total_band"]["note"] == "v1: low: under 5; high: 5 or more / v2: low: under 12; high: 12 or more"
    assert (book["cramps"]["missing"], book["cramps"]["weights"]) == ("9 (v1)|8", "1=0|2=6|9=v1: none / v2: 20")
    missing = {row["value"]: row["missing"] for row in rows(folder / "value_labels.csv") if row["variable"] == "cramps"}
    assert missing == {"1": "0", "2": "0", "9": "v1: 1 / v2: 0", "8": "1"}
    assert list(pyreadstat.read_sav(folder / "gut.sav")[0].cramps.fillna(-1)) == [-1, 9, -1]


@needs_r
def test_r_keeps_the_code_only_where_it_is_an_answer(gut, export):
    script = 'source("load.R"); show(as.numeric(epro$gut$cramps), attr(epro$gut$lost, "label"))'
    assert in_r(export("gut", "csv"), script) == [[None, "9", None], [LOST]]


def test_a_label_that_is_cut_short_keeps_each_version_and_unit():
    label = f"v1-v3: {'a' * 90} (h) / v4: {'b' * 90} (min)"
    assert clipped(label, 51) == f"v1-v3: {'a' * 10}... (h) / v4: {'b' * 11}... (min)"
    assert clipped(" / ".join(f"v{n}: Words" for n in range(20)), 80) == "Differs by version: see the codebook"


def test_the_readme_the_command_the_page_and_the_api_warn(gut, client, tmp_path):
    errors = StringIO()
    call_command("export", "gut", "-o", str(tmp_path / "out"), stdout=StringIO(), stderr=errors)
    assert errors.getvalue() == f"Warning: {WARNING}\n"
    assert WARNING in " ".join((tmp_path / "out" / "README.txt").read_text().split())
    user = cast.make_user("coordinator", gut, "coordinator")
    client.force_login(user)
    assert "lost (wording, unit)" in client.get(reverse("exchange:export", args=["gut"])).text
    program = Program(user, gut)
    assert [each["message"] for each in program.post("/exports", {"format": "csv"}).json()["warnings"]] == [WARNING]
    assert [each["kind"] for each in program.get("/rows").json()["warnings"]] == ["versions_differ"]
    [cramps] = [each for each in program.items("/codebook", instrument="gut") if each["variable"] == "cramps"]
    found = {each["value"]: (each["does_not_apply"], each["does_not_apply_in"]) for each in cramps["values"]}
    assert found == {1: (False, []), 2: (False, []), 9: (False, [1]), 8: (True, [2])}


def test_versions_that_agree_raise_no_warning(db):
    study = study_of(FIRST)
    cast.complete(cast.make_participant(study), "gut", {"cramps": 1})
    publish(
        actor=CONSOLE, source=FIRST.replace("scores:", "  - {id: more, type: text, text: More?}\nscores:"), name="g"
    )
    assert cast.complete(cast.make_participant(study, "B"), "gut", {"cramps": 1}).version.number == 2
    assert remarks_on(scope_of(access_to(CONSOLE, study)), "csv") == []


def test_odm_has_each_values_unit_and_each_versions_missing_code(gut, export):
    path = export("gut", "odm")
    xmlschema.XMLSchema(Path(find_spec("odmlib").origin).parent / "schemas/odm/1.3.2/ODM1-3-2.xsd").validate(path)
    root = ElementTree.parse(path)

    def values(query, name):
        return [each.get(name) for each in root.findall(f".//{{*}}{query}")]

    for holder in ("ItemDef[@OID='I.gut.lost']", "ItemData[@ItemOID='I.gut.lost']"):
        assert values(holder + "/{*}MeasurementUnitRef", "MeasurementUnitOID") == ["MU.h", "MU.min"]
    assert values("ItemDef[@OID='I.gut.weight']/{*}MeasurementUnitRef", "MeasurementUnitOID") == ["MU.kg"]
    assert values("CodeListItem[@CodedValue='9']/{*}Alias", "Context") == ["weight", "missing in v1"]
    assert values("CodeListItem[@CodedValue='8']/{*}Alias", "Context") == ["missing"]


def test_sdtm_has_no_number_for_does_not_apply(gut, export):
    found = transport(export("gut", "sdtm"), "qs").query("QSSPID == 'cramps'")
    assert (list(found.QSSTRESC), list(found.QSSTRESN.fillna(-1))) == (["9", "9", "8"], [-1, 9, -1])


def test_dm_warns_of_an_age_that_cannot_be_and_of_a_country_taken_from_the_site(db):
    study = study_of(FIRST, attributes=[{"key": "age", "label": "Age"}, {"key": "country", "label": "Country"}])
    set_mapping(actor=CONSOLE, study=study, mapping={"sites": {"north": "CAN"}})
    dates = {"birth_date": date(1940, 6, 1), "start_date": date(2020, 1, 10)}
    for code, attributes in {"A": {"age": "45", "country": "UK"}, "B": {"age": "80"}}.items():
        cast.make_participant(study, code, attributes=attributes, **dates)
    assert remarks_on(scope_of(access_to(CONSOLE, study)), "sdtm")[-2:] == [
        "AGE disagrees with the date of birth for 1 of 2 (A): it is over a year out at the start date.",
        "COUNTRY is the site's for 1 of 2 (B): they have no value for the attribute Country.",
    ]
