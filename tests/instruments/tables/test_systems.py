import io
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pandas
import pyreadstat
import pytest

from instruments import library
from instruments.tables import ColumnMapping, DateReader, TableError, open_table, peek_table
from instruments.tables.answers import AnswerTable
from instruments.tables.suggestions import suggest_matches
from instruments.tables.systems import recognise

QUALTRICS = """StartDate,EndDate,Status,Finished,ExternalReference,Q1
Start Date,End Date,Response Type,Finished,External Data Reference,Mood
"{""ImportId"":""startDate""}","{""ImportId"":""endDate"",""timeZone"":""America/Denver""}",,,,
2026-01-24 19:00:00,2026-01-24 19:30:00,0,1,A,1
2026-01-24 19:00:00,2026-01-24 19:30:00,8,0,B,1
"""
LIMESURVEY = """id. Response ID,submitdate. Date submitted,lastpage. Last page,token. Access code,G01Q01. Mood
1,2026-01-25 19:30:00,2,A,AO01
2,,1,B,
"""
ODK = """SubmissionDate,end,q1,KEY,ReviewState
2026-02-01T10:00:00.000Z,2026-01-24T21:30:00.000-05:00,1,uuid:1,
2026-02-01T10:00:00.000Z,2026-01-24T21:30:00.000-05:00,1,uuid:2,rejected
"""
KOBO = """q1;_uuid;_submission_time;_validation_status
1;a;2026-01-25T02:30:00;Approved
1;b;2026-01-25T02:30:00;Not Approved
"""
GOOGLE = "Timestamp,Mood\n2026/01/24 9:30:00 PM GMT-5,1\n2026/01/24 9:31:00 PM GMT-5,1\n"


@pytest.mark.parametrize(
    ("text", "name", "code", "unfinished", "not_real"),
    [
        (QUALTRICS, "Qualtrics", "A", True, True),
        (LIMESURVEY, "LimeSurvey", "A", True, False),
        (ODK, "ODK Central", None, False, True),
        (KOBO, "KoBo", None, False, True),
        (GOOGLE, "Google Forms", None, False, False),
    ],
)
def test_each_program_is_known_by_its_own_columns(text, name, code, unfinished, not_real):
    with open_table(io.BytesIO(text.encode()), expected=["start_date"]) as table:
        system, (first, second) = recognise(table), table
    assert system.name == name
    assert len(table.columns) - len(system.bookkeeping) == 1
    assert (system.code and first.cells[system.code]) == code
    assert DateReader().read(system.completed_at(first), ZoneInfo("Europe/London")) == date(2026, 1, 25)
    assert (system.unfinished(first), system.not_real(first)) == (False, False)
    assert (system.unfinished(second), system.not_real(second)) == (unfinished, not_real)


def test_a_sheet_of_ones_own_is_no_programs():
    with open_table(io.BytesIO(b"id,Start Date,End Date,Status,key\n1,2027-01-01,,open,x\n")) as table:
        assert recognise(table) is None


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2026-01-25T03:30:00.000Z", 24),
        ("2026-01-25 03:30 UTC", 24),
        ("2026-01-25T09:30:00+05:30", 24),
        ("2026/01/25 12:30:00 AM GMT-4", 24),
        ("2026/01/24 9:30:00 p. m. PST", 25),
        ("2026-01-25 03:30:00", 25),
        ("2026-01-25", 25),
    ],
)
def test_a_time_with_a_zone_gives_the_participants_date(text, day):
    assert DateReader().read(text, ZoneInfo("America/New_York")) == date(2026, 1, day)


def test_columns_are_shown_whatever_is_wrong_with_them():
    with peek_table(io.BytesIO(b"code,Date,,date\n1,a,b,c\n"), expected=["date"]) as table:
        assert table.references == ["code", "Date#2", "#3", "date#4"]
        assert list(table.original_rows()) == [(2, ["1", "a", "b", "c"])]


def test_a_mapping_survives_being_stored():
    mapping = ColumnMapping({"A": ""}, {"*": {"1": "0"}}, {"name": ["a", "b"]}, {"site": "uk"}, {"codes": "shifted"})
    assert ColumnMapping.from_json(mapping.to_json()) == mapping


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_a_statistical_files_dates_and_labelled_details(tmp_path, write):
    moment = datetime(2027, 4, 3, 14, 30)  # noqa: DTZ001
    frame = pandas.DataFrame({"code": ["007"], "day": [moment.date()], "at": [moment], "site": [2], "kg": [72.3]})
    write(frame, tmp_path / "people", variable_value_labels={"site": {1: "Leeds", 2: "York"}})
    with open_table(tmp_path / "people", expected=["code", "site"]) as table:
        assert list(table) == [(1, ["007", "2027-04-03", "2027-04-03 14:30:00", "York", "72.3"])]


def test_does_not_apply_is_an_answer_though_spss_declares_it_missing(tmp_path):
    mtbq = library.load("mtbq")
    labels = {option.code: option.label for option in mtbq.items["q1"].options}
    frame = pandas.DataFrame({"q1": [9, 8, 1]})
    pyreadstat.write_sav(frame, tmp_path / "a", variable_value_labels={"q1": labels}, missing_ranges={"q1": [8, 9]})
    with open_table(tmp_path / "a", expected=mtbq.questions) as table:
        assert [row.answers["q1"] for row in AnswerTable(table, mtbq)] == [9, None, 1]


def test_suggestions_by_wording_name_likeness_and_number():
    phq9, mtbq = library.load("phq9"), library.load("mtbq")
    headings = ["Timestamp", "Lately [Sleep]", "mood/q2", "How is your appetite?", "Worn out or short of energy", "Age"]
    assert suggest_matches(headings, phq9) == dict(zip(headings[1:], ["q3", "q2", "q5", "q4"], strict=False))
    assert suggest_matches(["id", "PHQ[SQ001]", "PHQ[SQ002]"], phq9) == {"PHQ[SQ001]": "q1", "PHQ[SQ002]": "q2"}
    assert list(suggest_matches([f"Q{number}" for number in range(1, 11)], mtbq).values()) == list(mtbq.questions)


def test_does_not_apply_is_an_answer_though_stata_holds_it_as_a_missing_letter(tmp_path):
    mtbq, frame = library.load("mtbq"), pandas.DataFrame({"q1": ["a", "b", 1]}, dtype=object)
    labels = {1: mtbq.items["q1"].describe(1), "a": "Does not apply", "b": "Refused"}
    missing = {"q1": ["a", "b"]}
    pyreadstat.write_dta(frame, tmp_path / "a", variable_value_labels={"q1": labels}, missing_user_values=missing)
    with open_table(tmp_path / "a", expected=mtbq.questions) as table:
        assert [row.answers["q1"] for row in AnswerTable(table, mtbq)] == [9, None, 1]


def test_a_statistical_file_with_too_many_cases_is_refused(tmp_path):
    pyreadstat.write_sav(pandas.DataFrame({"q1": [1]}), tmp_path / "a")
    content = bytearray((tmp_path / "a").read_bytes())
    content[80:84] = (2_000_001).to_bytes(4, "little")  # where its header states how many
    with pytest.raises(TableError, match="2,000,000 cases at most"), open_table(io.BytesIO(content)):
        pass
