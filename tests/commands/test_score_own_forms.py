"""`epro score` on the kinds of question that a study's own forms have, as people write their answers."""

from datetime import datetime, time, timedelta

import pytest
import xlsxwriter

from tests.instruments.visit import SOURCE


@pytest.fixture
def run(score, tmp_path):
    (tmp_path / "visit.yaml").write_text(SOURCE)
    return lambda table, *options: score(tmp_path / "visit.yaml", table, *options)


def column(outcome, name):
    return [row[name] and float(row[name]) for row in outcome.rows]


def test_durations_are_read_as_people_write_them(run):
    outcome = run("slept,walk\n1:30,01:30\n1h 30m,1m 30s\n90,90\n1.5 hours,0:01:30\n1h30,1 min 30\n25:05,2 min\nNA,.\n")
    assert column(outcome, "sleep") == [90, 90, 90, 90, 90, 1505, ""]
    assert column(outcome, "pace") == [90, 90, 90, 90, 90, 120, ""]


@pytest.mark.parametrize("table", ["slept\n7:30\n8\n6.5\n", "slept\n7.5\n8\n6.5\n"])
def test_bare_numbers_that_may_be_hours_are_asked_about(run, table):
    assert "--assume duration:slept=hours" in run(table).err
    assert column(run(table, "--assume", "duration:slept=hours"), "sleep") == [450, 480, 390]


def test_a_code_for_no_answer_is_no_duration(run):
    assert column(run("slept\n7:30\n999\n", "--missing", "999"), "sleep") == [450, ""]


def test_a_workbook_s_own_times_and_dates(run, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "answers.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["slept", "walk", "dose_at"])
        formats = [book.add_format({"num_format": each}) for each in ("[h]:mm", "h:mm", "yyyy-mm-dd hh:mm")]
        for row, values in enumerate(
            [
                (timedelta(hours=7, minutes=30), time(1, 30), datetime.fromisoformat("2027-03-25 08:30")),
                (timedelta(hours=25), time(0, 2, 5), datetime.fromisoformat("2027-03-25 00:00")),
            ],
            1,
        ):
            for at, value in enumerate(values):
                sheet.write_datetime(row, at, value, formats[at])
    assert "--assume clock:walk=as-typed" in run(path).err
    outcome = run(path, "--assume", "clock:walk=as-typed", "--as-of", "2027-03-25 10:00")
    assert [column(outcome, name) for name in ("sleep", "pace", "since")] == [[450, 1500], [90, 125], [1.5, 10]]


def test_now_is_the_moment_of_completion(run):
    table = (
        "completed_on,completed_time,dose_at,pain2h\n"
        "2027-03-25 11:00,,25/03/2027 8:00 am,1\n"
        "2027-03-25,09:00:00,2027-03-25T08:00:59,1\n"
        "2027-03-25,,2027-03-25 08:00,1\n"
    )
    outcome = run(table)
    assert column(outcome, "since") == [3, 1, ""]
    assert column(outcome, "relief") == [0, "", 0]
    assert "Ignored, as the skip logic leaves them out: pain2h." in outcome.rows[1]["notes"]
    assert "since: Needs the time of answering" in outcome.rows[2]["notes"]
    assert column(run(table, "--as-of", "2027-03-25 20:00"), "since") == [12, 12, 12]


def test_with_no_date_the_computer_s_clock_is_not_taken_for_the_patient_s(run):
    outcome = run("dose_at\n2020-03-25 08:00\n")
    assert column(outcome, "since") == [""]
    assert "no completed_on column" in outcome.err


def test_a_date_is_no_date_and_time(run):
    assert "row 2, column dose_at, value '2027-03-25': This has no time of day." in run("dose_at\n2027-03-25\n").err


def test_companions_in_their_own_columns_or_in_their_question_s(run):
    outcome = run(
        "work,work_declined,work_other\nprefer not to say,,\n,Checked,\n1,0,\nOther: retired,,\n2,,=carer\n1,1,\n,0,\n"
    )
    assert column(outcome, "working") == ["", "", 1, 2, 2, 1, ""]
    assert column(outcome, "declined") == [1, 1, 0, 0, 0, 0, 0]
    assert [row["summary"] for row in outcome.rows[2:5]] == [
        "Yes",
        "Other (please say): retired",
        "Other (please say): =carer",
    ]
    assert "Ignored, as the question was answered: work_declined." in outcome.rows[5]["notes"]


def test_companions_need_no_columns(run):
    outcome = run("work\nPrefer not to say\n0\n")
    assert column(outcome, "declined") == [1, 0]
    assert "work_declined" not in outcome.err


@pytest.mark.parametrize(("choice", "count"), [("others", 1), ("unanswered", 0), ("keep", 2)])
def test_an_exclusive_box_among_others_is_asked_about(run, choice, count):
    table = "aids\n9\nA stick; None of these\n"
    assert "row 3: A box that excludes the others" in run(table).err
    outcome = run(table, "--assume", f"exclusive={choice}")
    assert column(outcome, "aid_count") == [1, count]
    assert ("ticked with them in row 3" in outcome.err) == (choice == "keep")


def test_an_ill_formed_address_is_kept_with_a_warning(run):
    outcome = run("email,phone\nNA,01632 960000\nann at example.org,NA\n")
    assert outcome.status == 0
    assert "email is not an email address in row 3." in outcome.err
    assert "phone is not" not in outcome.err


def test_what_depends_on_an_attribute_with_no_column_is_withheld(run):
    outcome = run("binge_m,binge_f,work\n4,4,1\n")
    assert (column(outcome, "binge"), column(outcome, "knee"), column(outcome, "working")) == ([""], [""], [1])
    assert "binge: Depends on sex, which is read from elsewhere and not given." in outcome.rows[0]["notes"]
    assert "Ignored" not in outcome.rows[0]["notes"]
    assert "have no column: sex, sites, born." in outcome.err


def test_columns_give_a_code_ticks_and_a_date(run):
    table = "sex,sites,born,binge_m,binge_f\n1.0,1|3,26/03/1950,4,4\n2,1;2,1950-03-01,4,0\nNA,3,,4,4\n"
    outcome = run(table, "--as-of", "2027-03-20")
    assert [column(outcome, name) for name in ("binge", "knee", "age")] == [[4, 0, ""], [1, 0, 1], [76, 77, ""]]


def test_an_empty_cell_decides_nothing_where_another_row_may_hold_the_value(run):
    outcome = run("record_id,redcap_event_name,sex,binge_m\n1,baseline_arm_1,1,\n1,week_4_arm_1,,4\n")
    assert "binge: Depends on sex" in outcome.rows[1]["notes"]
    assert "Ignored" not in outcome.rows[1]["notes"]


def test_a_label_where_the_rules_need_a_code_is_refused_in_every_row(run):
    table = "sex,binge_m\nMale,4\nMale,4\n"
    assert run(table).err.count("Give that, and not its label.") == 2
    assert column(run(table, "--recode", "sex:Male=1"), "binge") == [4, 4]


def test_text_in_a_sum_is_counted_or_the_score_is_withheld(run):
    outcome = run('am,pm,work\n2,"1,5",1\n2,٣,1\n2,two,1\n2,"1,500",1\n2,,1\n')
    assert column(outcome, "tablets") == [3.5, 5, "", "", 2]
    assert column(outcome, "load") == [4.5, 6, "", "", 3]
    assert (
        "tablets, load: Cannot be worked out: pm holds text that is not plainly a number." in outcome.rows[2]["notes"]
    )
