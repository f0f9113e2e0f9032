from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.db import connection

from epro.audit.staging import Staging
from epro.errors import Refused
from epro.responses.models import Response
from epro.studies.models import Study
from tests import cast

TSQM = ("responses", "--reason", "Paper forms", "tsqm", "baseline", "tsqm")
HEADER = f"code,{','.join(cast.TSQM_MIXED)}"
MIXED = ",".join(map(str, cast.TSQM_MIXED.values()))


def test_answers_are_scored_after_the_window_has_closed_and_entered_once(study, run):
    person = cast.make_participant(study, "007", start_date=date(2020, 1, 1))
    table = f"{HEADER},completed_on\n007,{MIXED},25/03/2020\n"
    run(*TSQM, "--dry-run", table=table)
    assert not Response.objects.exists()

    assert run(*TSQM, table=table)[0] == "1 entered and scored, 0 already there.\n"
    assert run(*TSQM, table=table)[0] == "0 entered and scored, 1 already there.\n"
    response = person.responses.get()
    assert (response.mode, response.completed_on, response.late) == ("paper", date(2020, 3, 25), True)
    assert cast.scores(response)["side_effects"] == 62.5
    assert response.visit.state == "complete"


def test_every_problem_is_listed_and_nothing_is_overwritten(study, run, problems):
    done, started, _, _ = (cast.make_participant(study, code) for code in "ABCD")
    cast.make_participant(study, "E", attributes={})
    cast.complete(done, "tsqm", {"q1": 5})
    cast.start(started, "tsqm")
    found = problems(*TSQM, table="code,q1,completed_on\nA,4,\nB,4,\nC,8,2999-01-01\nD,4,\nD,4,\nE,4,\nZ,4,\n")
    assert set(found) == {(2, "q1"), (3, "code"), (4, "q1"), (4, "completed_on"), (6, "code"), (7, "code"), (8, "code")}
    assert "has '5' here" in found[2, "q1"]
    assert "1, 2, 3, 4, 5, 6, 7" in found[4, "q1"]
    assert Response.objects.count() == 2
    assert done.responses.get().answers["q1"] == 5


def test_columns_are_renamed_and_what_is_left_out_is_reported(participant, study, run):
    cast.make_participant(study, "B")
    table = "ID;First;Q2;q4;q5;ward\nP-001;3,0;9;No;2;x\nB;;;;;\n"
    _, warnings = run(*TSQM, "--map", "ID=code,First=q1", "--missing", "9", table=table)
    answers = Response.objects.get().answers
    assert (answers["q1"], answers["q2"], "q5" in answers) == (3, None, False)
    for expected in ("not imported: ward", "q5 in row 2", "skipped: row 3"):
        assert expected in warnings


def test_answers_to_another_timepoints_items_are_reported(run, problems):
    person = cast.make_participant(cast.make_study("mtsm"), "A")
    baseline = ("responses", "--reason", "Paper", "mtsm", "baseline", "mtsm")
    assert "not given at this visit" in problems(*baseline, table="code,out_a\nA,2\n")[2, ""]
    _, warnings = run(*baseline, table="code,exp_a,out_a\nA,1,2\n")
    assert "not given at this visit are not imported: out_a in row 2" in warnings
    assert "out_b" not in warnings
    assert "out_a" not in person.responses.get().answers


def test_a_repeating_timepoint_needs_the_number_of_its_visit(run):
    weekly = {"key": "weekly", "name": "Weekly", "occurrences": 3, "interval": 7, "gives": [{"instrument": "mtbq"}]}
    study = cast.make_study({"title": "Weekly", "timepoints": [weekly]})
    printed, _ = run("participants", "study", table="code,start_date\nA,2026-01-01\n")
    assert printed == "code,weekly.1,weekly.2,weekly.3\nA,2026-01-01,2026-01-08,2026-01-15\n"
    table = "code,q1\nA,1\n"
    with pytest.raises(Refused, match=r"weekly\.1 to weekly\.3"):
        run("responses", "--reason", "Paper", "study", "weekly", "mtbq", table=table)
    run("responses", "--reason", "Paper", "study", "weekly.2", "mtbq", table=table)
    assert list(study.visits.values_list("state", flat=True)) == ["pending", "complete", "pending"]


def test_a_patient_can_answer_while_an_import_is_prepared_and_is_not_overwritten(transactional_db, run, monkeypatch):
    study = cast.make_study()
    patient, _ = (cast.make_participant(study, code) for code in "AB")
    record = Staging.record

    def answer():
        cast.complete(patient, "tsqm", {"q1": 7}, scored=False)
        connection.close()

    def record_then_answer(*arguments):
        record(*arguments)
        with ThreadPoolExecutor(1) as elsewhere:
            elsewhere.submit(answer).result()

    monkeypatch.setattr(Staging, "record", record_then_answer)
    with pytest.raises(Refused, match="A already has answers"):
        run(*TSQM, table="code,q1\nA,1\nB,1\n")
    assert Response.objects.get().answers["q1"] == 7


def test_answers_wait_for_consent_where_the_study_requires_it(participant, problems):
    Study.objects.update(requires_consent=True)
    assert "requires consent" in problems(*TSQM, table="code,q1\nP-001,1\n")[2, "code"]


def test_a_redcap_export_gives_the_rows_of_the_event_named_like_the_timepoint(study, run, problems):
    participant = cast.make_participant(study, "P-001", start_date=date(2020, 3, 20))
    header = (
        "study_id,redcap_event_name,redcap_repeat_instrument,tsqm_timestamp,tsqm_q1,tsqm_effectiveness,tsqm_complete"
    )
    rows = ["P-001,{}_arm_1,,2020-03-25 10:15:00,5,99,2", "P-001,{}_arm_1,diary,,,,", "P-001,later_arm_1,,,2,99,2"]
    table = "\n".join([header, *rows])
    assert "several events" in problems(*TSQM, table=table.replace("{}", "first"))[None, ""]
    _, warnings = run(*TSQM, table=table.replace("{}", "baseline"))
    response = participant.responses.get()
    assert (response.answers["q1"], response.completed_on) == (5, date(2020, 3, 25))
    assert "passed over: 2" in warnings
    assert "not imported" not in warnings
