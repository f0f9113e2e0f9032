from datetime import date

import pytest

from instruments.tables.visit_names import is_named
from tests import cast
from tests.exchange.imports.tables import answers, stored

REDCAP = "record_id,redcap_event_name,mtbq_timestamp,q1,mtbq_complete\n"
BOTH = REDCAP + "A,baseline_arm_1,2026-01-12 10:00:00,1,2\nA,month_9_arm_1,2026-10-12 10:00:00,4,2\n"


def study_of(*timepoints):
    design = [{"gives": [{"instrument": "mtbq"}]} | each for each in timepoints]
    study = cast.make_study({"title": "Study", "timepoints": design})
    return cast.make_participant(study, "A", start_date=date(2026, 1, 10))


@pytest.mark.parametrize(
    ("event", "name", "same"),
    [
        ("month_9_arm_2", "Month 9", True),
        ("9_months_arm_1", "Month 9", True),
        ("Month 9 (Arm 1: Usual care)", "month9", True),
        ("M09", "Month 9", True),
        ("first_postoperativ_arm_1", "First postoperative visit", True),
        ("day_1_arm_1", "Day -1", True),  # REDCap's own names have no signs
        ("Day -1 (Arm 1: Drug)", "Day 1", False),
        ("Day 1", "Day -1", False),
        ("Week 1.5", "Week 15", False),
        ("week_1_day_12_arm_1", "Week 11 day 2", False),
        ("week_1_day_2_arm_1", "Week 2 day 1", False),
        ("Week 1 day 2", "Day 1 week 2", False),
        ("month_19_arm_1", "Month 9", False),
    ],
)
def test_an_event_is_named_like_a_visit_or_not(event, name, same):
    assert is_named(event, [name]) is same


def test_another_visits_rows_are_asked_about(mtbq, run, questions):
    table = REDCAP + "A,baseline_arm_1,,,0\nA,month_9_arm_1,2026-10-12 10:00:00,4,2\n"
    assert "names Month 9" in questions(*answers(), table=table)["other-visits"].message
    assert not stored()
    run(*answers(), "--assume", "other-visits=own", table=table)
    assert stored() == {("A", "month9", 4)}


@pytest.mark.parametrize("heading", ["timepoint", "Visit", "event"])
def test_any_column_of_visits_is_heeded(mtbq, run, questions, heading):
    table = f"code,{heading},completed_on,q1\nA,Baseline,2026-01-12,1\nB,9 months,2026-10-12,4\n"
    assert questions(*answers(), table=table)["other-visits"].rows == (3,)
    run(*answers(), "--assume", "other-visits=skip", table=table)
    assert stored() == {("A", "baseline", 1)}


def test_a_column_called_visit_that_holds_dates_is_not_taken_for_visits(mtbq, run):
    table = "code,visit,q1\nA,2026-01-11,1\nB,2026-01-12,1\nC,2026-01-13,1\n"
    assert "not imported: visit" in run(*answers(), table=table)[1]


def test_several_events_go_in_at_once(mtbq, run):
    assert run(*answers("all"), table=BOTH)[0] == "2 entered and scored, 0 already there.\n"
    assert stored() == {("A", "baseline", 1), ("A", "month9", 4)}
    assert run(*answers("all"), table=BOTH)[0] == "0 entered and scored, 2 already there.\n"


def test_every_visit_at_once_needs_a_column_that_names_them(mtbq, problems):
    assert (None, "timepoint") in problems(*answers("all"), table="code,q1\nA,1\n")
    assert set(problems(*answers("all"), table="code,timepoint,q1\nA,baseline,1\nB,,1\n")) == {(3, "timepoint")}


def test_events_that_redcap_cut_to_one_name_are_asked_about_and_remembered(mtbq, run, questions):
    first, second = "follow_up_visit_mo_arm_1", "follow_up_visit_mo_arm_1b"
    table = f"{REDCAP}B,{first},2026-04-12 10:00:00,1,2\nC,{second},2026-10-12 10:00:00,4,2\n"
    assert set(questions(*answers("month9"), table=table)) == {f"visit:{first}", f"visit:{second}"}
    run(*answers("month9"), "--assume", f"visit:{first}=skip", "--assume", f"visit:{second}=month9", table=table)
    run(*answers("month9"), "--remembered", table=table.replace("C,", "A,"))
    assert stored() == {("C", "month9", 4), ("A", "month9", 4)}


def test_the_day_before_is_not_the_day_after(run, questions):
    study_of({"key": "day1", "name": "Day 1", "offset": 1})
    labels = "record_id,Event Name,q1\nA,Day -1 (Arm 1: Drug),3\n"
    assert list(questions(*answers("day1", "study"), table=labels)) == ["visit:Day -1 (Arm 1: Drug)"]
    names = "record_id,redcap_event_name,q1\nA,day_1_arm_1,3\nA,day_1_arm_1b,\n"
    assert list(questions(*answers("day1", "study"), table=names)) == ["visit:day_1_arm_1"]
    run(*answers("day1", "study"), table=labels + "A,Day 1 (Arm 1: Drug),2\n")
    assert stored() == {("A", "day1", 2)}


def test_a_lone_event_with_a_name_of_its_own_is_the_named_visit(mtbq, run, questions):
    table = "record_id,redcap_event_name,q1\nA,{}_arm_1,2\n"
    assert questions(*answers(), table=table.format("month_3"))
    assert "taken to be Baseline" in run(*answers(), table=table.format("enrolment"))[1]


def test_a_repeating_events_instances_go_to_a_repeating_timepoints_visits(run):
    study_of({"key": "weekly", "name": "Weekly", "occurrences": 3, "interval": 7})
    rows = "A,weekly_arm_1,1,2026-01-10,1\nA,weekly_arm_1,3,2026-01-24,3\n"
    run(*answers("all", "study"), table="record_id,redcap_event_name,redcap_repeat_instance,completed_on,q1\n" + rows)
    assert stored() == {("A", "weekly.1", 1), ("A", "weekly.3", 3)}


def test_measures_go_to_their_events_and_not_to_the_timepoint_for_rows_without_one(mtbq, run):
    table = "record_id,redcap_event_name,eq5d,eq_complete\nA,month_9_arm_1,0.5,2\nA,other_arm_1,,\n"
    run("measures", "--reason", "Scored", "--timepoint", "baseline", "mtbq", table=table)
    values = mtbq.external_measures.get().results.values_list("visit__timepoint__key", "value")
    assert list(values) == [("month9", 0.5)]
