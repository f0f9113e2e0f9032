"""Flat rows, their codebook, external measures, and filters that match nothing."""

import csv
from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.exchange.exports.actions import export_to
from epro.responses.extracts.scope import scope_of
from epro.studies.participants.status import change_status
from epro.studies.staff.access import access_to
from tests import cast
from tests.exchange.api.clients import Program, faults
from tests.exchange.api.test_paging import pages
from tests.exchange.exports import awkward
from tests.operations.trail.lives import carer_study
from tests.reports.groups import answered, phq9, trial

ITEMS = ("q1", "q2", "q4", "q5", "q6", "q7", "q8", "q11", "q12", "q13")
BASELINE = pytest.approx(25 * 16 / 9)  # eight answers of 2, and "does not apply", which MTBQ scores as 0


@pytest.fixture
def burden(db):
    """A program in an MTBQ study. B answered twice, and A once, between those."""
    study = cast.make_study("mtbq", sites=(cast.NORTH, cast.SOUTH))
    b = cast.make_participant(study, "B", start_date=date(2020, 1, 10), attributes={"sex": "Female"}, name="Zq Name")
    a = cast.make_participant(study, "A", site="south")
    cast.complete(b, "mtbq", dict.fromkeys(ITEMS, 2) | {"q1": 9, "q2": None})
    cast.complete(a, "mtbq", dict.fromkeys(ITEMS, 0), scored=False)
    cast.complete(b, "mtbq", dict.fromkeys(ITEMS, 4), "month9", scored=False)
    return Program(cast.make_user("coordinator", study, "coordinator"), study)


def measures(program, place=0, **changes):
    visit = program.items("/visits")[place]["id"]
    body = {"visit_id": visit, "values": {"eq5d": 0.81}, "labels": {"eq5d": "EQ-5D"}, "reason": "Scored by the unit"}
    return program.post("/measures", body | changes)


def test_a_row_is_a_response_with_no_code_that_would_spoil_a_mean(burden):
    page = burden.get("/rows", instrument="mtbq").json()
    names = ("code", "timepoint", "q1", "q2", "q4", "global_score", "unanswered", "does_not_apply")
    assert [tuple(row[name] for name in names) for row in page["items"]] == [
        ("B", "baseline", None, None, 2, BASELINE, "q2", "q1"),
        ("B", "month9", 4, 4, 4, 100, None, None),
        ("A", "baseline", 0, 0, 0, 0, None, None),
    ]
    assert page["columns"] == list(page["items"][0])
    assert {row["response_id"] for row in page["items"]} == {each["id"] for each in burden.items("/responses")}


def test_a_row_is_otherwise_a_visit_with_attributes_measures_and_scores(burden):
    measures(burden)
    names = ("code", "timepoint", "sex", "eq5d", "mtbq_global_score", "start_date")
    first, *rest = (tuple(row[name] for name in names) for row in burden.items("/rows"))
    assert first == ("B", "baseline", "Female", 0.81, BASELINE, "2020-01-10")
    assert [row[3:5] for row in rest] == [(None, 100), (None, 0), (None, None)]


def test_rows_are_paged_and_filtered(burden):
    assert pages(burden, "/rows", limit=1, instrument="mtbq") == list("BBA")
    assert pages(burden, "/rows", limit=3) == ["BBA", "A"]
    assert pages(burden, "/rows", limit=2, timepoint="month9") == ["BA"]
    assert pages(burden, "/rows", site="south", instrument="mtbq") == ["A"]


def test_the_codebook_describes_just_the_rows_columns(burden):
    book = burden.items("/codebook", limit=500)
    for instrument, query in ((None, {}), ("mtbq", {"instrument": "mtbq"})):
        described = [each["variable"] for each in book if each["instrument"] == instrument]
        assert described == burden.get("/rows", **query).json()["columns"]
    [q1] = [each for each in burden.items("/codebook", instrument="mtbq") if each["variable"] == "q1"]
    values = [(each["value"], each["weight"], each["does_not_apply"]) for each in q1["values"]]
    assert sorted(values) == [*((code, code, False) for code in range(5)), (9, 0, True)]
    cursor = burden.get("/codebook", limit=2).json()["next_cursor"]
    assert burden.items("/codebook", limit=2, cursor=cursor) == book[2:4]


def test_other_sites_and_withdrawn_data_are_left_out(burden):
    study = burden.token.membership.study
    measures(burden)
    southern = Program(cast.make_user("southern", study, "coordinator", sites=["south"]), study)
    change = {"status": "withdrawn", "reason": "Asked", "remove_data": True}
    for program in (southern, burden):
        assert pages(program, "/rows") + pages(program, "/rows", instrument="mtbq") == (["AA", "A"])
        assert program.items("/measures") == []
        if program is southern:
            change_status(actor=CONSOLE, participant=study.participants.get(code="B"), **change)
    assert measures(burden, values={"eq5d": 1}, replace=True).status_code == 409


def test_identities_come_only_when_asked_for_with_their_scope(db):
    study = carer_study()
    user = cast.make_user("coordinator", study, "coordinator")
    person = cast.make_participant(study, name="Zqname", attributes={"doctor": "Zqdoctor"})
    cast.complete(person, "carer", {"who": "Zqson", "hours": 2.5}, "t0")
    whole, narrow = Program(user, study), Program(user, study, "read")
    for query, names in (({}, ["Zqname", "Zqdoctor"]), ({"instrument": "carer"}, ["Zqson"])):
        assert "Zq" not in whole.get("/rows", **query).text
        assert all(name in whole.get("/rows", identifiers="true", **query).text for name in names)
        assert narrow.get("/rows", identifiers="true", **query).status_code == 403


@pytest.mark.parametrize(("role", "sees"), [("clinician", False), ("analyst", True)])
def test_hidden_arms_are_in_no_row_codebook_or_warning(db, role, sees):
    study = trial("phq9", hide_arms=True)
    answered(study, "phq9", phq9(4), arm="zebra")
    study.timepoints.first().assignments.create(instrument="midas", arm=study.arms.get(key="quagga"))
    program = Program(cast.make_user(role, study, role), study)
    for path, query, word in [
        ("/rows", {}, "zebra"),
        ("/rows", {}, "midas"),
        ("/rows", {"instrument": "phq9"}, "zebra"),
        ("/rows", {"instrument": "midas"}, "total"),
        ("/codebook", {"limit": 500}, "quagga"),
        ("/codebook", {"limit": 500}, "midas"),
        ("/responses", {"instrument": "other"}, "midas"),
    ]:
        reply = program.get(path, **query)
        assert (reply.status_code, word in reply.text.lower()) == (200, sees), (path, query)


def test_measures_are_recorded_once_and_replaced_only_on_request(burden):
    made, again = measures(burden), measures(burden, labels={})
    assert (made.status_code, again.status_code, again.json()) == (201, 200, made.json())
    assert made.json() == {"items": burden.items("/measures", measure="eq5d", timepoint="baseline")}
    assert faults(measures(burden, values={"eq5d": 1})) == (409, ["values.eq5d"])
    assert measures(burden, values={"eq5d": 1}, replace=True).json()["items"][0]["value"] == 1
    assert Event.objects.filter(action="external.recorded").last().detail.old == {"eq5d": 0.81}


def test_doubtful_measures_are_refused_or_warned_of(burden):
    slips = {"eq5d": 1, "eq5": 1, "EQ 5D": 1, "phone": 1}
    assert faults(measures(burden, values=slips)) == (422, ["values.eq5", "values.EQ 5D", "values.phone"])
    assert faults(measures(burden, values={"eq5d": "10.000"})) == (400, ["values.eq5d"])
    assert measures(burden, values={"eq5d": None}).json() == {"items": []}
    assert burden.items("/measures") == []
    warned = measures(burden, 3, values={"eq5d": 999}).json()["warnings"]
    assert [each["kind"] for each in warned] == ["visit_not_open", "missing_code"]


def test_a_filter_that_matches_nothing_in_the_study_is_pointed_out(burden):
    def warned(path, **query):
        page = burden.get(path, **query).json()
        assert page["items"] == []
        return {each["field"]: each["message"] for each in page["warnings"]}

    for path, names in {
        "/participants": "code site",
        "/visits": "participant_id timepoint",
        "/responses": "participant_id timepoint instrument",
        "/scores": "participant_id timepoint instrument score",
        "/rows": "participant_id timepoint instrument site",
        "/measures": "participant_id timepoint measure",
        "/codebook": "instrument",
    }.items():
        for name in names.split():
            assert list(warned(path, **{name: 9_999_999})) == [name], path
    assert "Try B." in warned("/participants", code="b")["code"]
    assert "baseline, month9" in warned("/scores", timepoint="Month 9", score="global_score")["timepoint"]
    assert list(warned("/visits", due_from="2021-01-01", due_to="2020-01-01")) == ["due_to"]
    assert list(warned("/scores", changed_since="9999-12-31T23:00:00-14:00")) == ["changed_since"]
    assert warned("/participants", code="B", site="south") == warned("/participants", status="died") == {}
    assert warned("/rows", instrument="mtbq", site="south", timepoint="month9") == {}


def test_an_awkward_studys_rows_agree_with_its_csv_export(db, tmp_path):
    study = awkward.make_study()
    program = Program(cast.make_user("analyst", study, "analyst"), study)
    export_to(scope=scope_of(access_to(CONSOLE, study)), format_name="csv", path=tmp_path)
    instruments = {each["instrument"] for each in program.items("/codebook", limit=500)} - {None}
    compared = 0
    for instrument in instruments:
        with (tmp_path / f"{instrument}.csv").open(encoding="utf-8", newline="") as file:
            exported = {(row["code"], row["timepoint"], row["occurrence"]): row for row in csv.DictReader(file)}
        for row in program.items("/rows", instrument=instrument):
            for name, text in exported.pop((row["code"], row["timepoint"] or "", str(row["occurrence"]))).items():
                if name not in (row.get("does_not_apply") or "").split("|"):
                    same = float(text) if isinstance(row[name], int | float) else text.removeprefix("'") or None
                    assert row[name] == same, name
                    compared += 1
        assert not exported
    assert compared > 50
    assert not any(secret in program.get("/rows").text for secret in (*awkward.IDENTITIES, *awkward.WITHDRAWN))


def test_a_measure_never_takes_a_scores_column(burden):
    measures(burden, values={"mtbq_global_score": 1}, labels={"mtbq_global_score": "Ours"})
    first = burden.items("/rows")[0]
    assert (first["mtbq_global_score"], first["epro_mtbq_global_score"]) == (BASELINE, 1)


def test_another_label_for_a_known_measure_is_pointed_out(burden):
    assert "warnings" not in measures(burden).json()
    [warning] = measures(burden, 1, labels={"eq5d": "EQ VAS"}).json()["warnings"]
    assert (warning["field"], warning["kind"]) == ("labels.eq5d", "other_label")


def test_the_timepoint_filter_takes_a_visits_key_as_rows_give_it(db):
    monthly = {"key": "monthly", "name": "Monthly", "occurrences": 3, "interval": 30, "gives": [{"instrument": "mtbq"}]}
    study = cast.make_study({"key": "often", "timepoints": [monthly]})
    cast.make_participant(study)
    program = Program(cast.make_user("coordinator", study, "coordinator"), study)
    assert [row["timepoint"] for row in program.items("/rows", timepoint="monthly.2")] == ["monthly.2"]
    assert [len(program.items("/visits", timepoint=key)) for key in ("monthly", "monthly.2")] == [3, 1]
    assert program.get("/responses", timepoint="monthly.2").json()["warnings"] == []
    assert program.get("/rows", timepoint="monthly.9").json()["warnings"][0]["kind"] == "matches_nothing"
