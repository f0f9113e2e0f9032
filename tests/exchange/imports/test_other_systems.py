import re
from datetime import date

import pandas
import pyreadstat
import pytest

from epro.audit.actors import CONSOLE
from epro.exchange.imports.voiding import void_import
from epro.responses.mending.enrolments import mark_in_error
from epro.responses.mending.voiding import void_response
from epro.responses.models import Response
from tests import cast
from tests.exchange.imports.tables import answers, stored

# In each, A answered 2 on 24 January in Vancouver, and any other row is not to be stored.
EXPORTS = {
    "qualtrics": (
        "StartDate,EndDate,Status,Finished,ResponseId,ExternalReference,Q1\n"
        "Start Date,End Date,Response Type,Finished,Response ID,External Data Reference,Taking lots of medications\n"
        '"{""ImportId"":""startDate""}","{""ImportId"":""endDate"",""timeZone"":""Europe/London""}",'
        '"{""ImportId"":""status""}","{""ImportId"":""finished""}","{""ImportId"":""_recordId""}",'
        '"{""ImportId"":""externalDataReference""}","{""ImportId"":""QID1""}"\n'
        "2026-01-25 03:00:00,2026-01-25 03:30:00,0,1,R_1,A,2\n"
        "2026-01-11 09:00:00,2026-01-11 09:01:00,1,1,R_2,,4\n"
        "2026-01-12 09:00:00,2026-01-12 09:01:00,0,0,R_3,A,3\n"
    ),
    "limesurvey": (
        "id,submitdate,lastpage,startlanguage,token,q1\n1,2026-01-24 19:30:00,1,en,A,2\n2,,0,en,B,3\n3,,,en,C,\n"
    ),
    "odk": (
        "SubmissionDate,end,code,burden-q1,KEY,ReviewState\n"
        "2026-02-02T10:00:00.000Z,2026-01-24T19:30:00.000-08:00,A,2,uuid:1,\n"
        "2026-02-02T10:00:00.000Z,2026-01-24T19:30:00.000-08:00,B,3,uuid:2,rejected\n"
    ),
    "kobo": "code;burden/q1;_id;_uuid;_submission_time\nA;2;1;x;2026-01-25T03:30:00\n",
    "google": "Timestamp,code,q1\n2026/01/25 3:30:00 AM GMT,A,2\n",
}


@pytest.mark.parametrize("system", EXPORTS)
def test_a_systems_export_goes_in_as_it_is(mtbq, run, system):
    _, said = run(*answers(), "--assume", "unfinished=leave-out", table=EXPORTS[system])
    assert stored() == {("A", "baseline", 2)}
    assert Response.objects.get().completed_on == date(2026, 1, 24)
    assert "columns are not imported" not in said


def test_a_form_that_was_saved_again_weeks_later_is_pointed_out(mtbq, run):
    table = "start,end,code,q1,_id,_uuid\n2026-01-12T09:00:00Z,2026-01-30T09:00:00Z,A,2,1,x\n"
    assert "last saved days after they were begun: row 2" in run(*answers(), table=table)[1]


def test_one_qualtrics_row_with_no_lowest_code_is_asked_about(mtbq, questions):
    table = "code,Q1,Q2,Q4,Q5,Q6\n" + ",".join(f'"{{""ImportId"":""QID{n}""}}"' for n in range(6)) + "\nA,1,2,1,3,1\n"
    assert "look shifted" in questions(*answers(), table=table)["codes"].message


def test_people_come_from_spss_with_their_value_labels_and_dates(mtbq, run, tmp_path):
    frame = pandas.DataFrame({"code": [101.0, 102.0], "start_date": [date(2026, 12, 1)] * 2, "sex": [2.0, 9.0]})
    labels = {"sex": {1: "Male", 2: "Female", 9: "Refused"}}
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels=labels, missing_ranges={"sex": [9]})
    run("participants", "mtbq", table=(tmp_path / "a.sav").read_bytes())
    found = mtbq.participants.filter(start_date=date(2026, 12, 1)).values_list("code", "attributes")
    assert dict(found) == {"101": {"sex": "Female"}, "102": {}}


def test_the_same_export_again_does_not_undo_a_voiding_unless_the_whole_import_was_voided(mtbq, run, questions):
    table = "code,completed_on,q1\nA,2026-01-12,1\nB,2026-01-12,2\n"
    run(*answers(), table=table)
    void_response(actor=CONSOLE, response=Response.objects.get(participant__code="B"), reason="Not theirs")
    void_import(actor=CONSOLE, made=mtbq.imports.get(), reason="To be done again")
    assert questions(*answers(), table=table)["taken-back"].rows == (3,)


def test_the_same_list_again_does_not_undo_an_enrolment_made_in_error(mtbq, questions):
    mark_in_error(actor=CONSOLE, study=mtbq, participant_ids=[mtbq.participants.get(code="B").pk], reason="Twice")
    table = "code,start_date\nA,2026-01-10\nB,2026-01-10\n"
    assert questions("participants", "mtbq", table=table)["taken-back"].rows == (3,)


def test_rows_that_raise_a_safety_alert_are_named_beforehand(run):
    design = {"title": "Mood", "timepoints": [{"key": "first", "name": "First", "gives": [{"instrument": "phq9"}]}]}
    study = cast.make_study(design, live=False, state="live")
    for code in "AB":
        cast.make_participant(study, code)
    command = ("responses", "--reason", "Paper", "--dry-run", "study", "first", "phq9")
    assert re.search("raises the safety alert .* for row 3", run(*command, table="code,q9\nA,0\nB,2\n")[1])
