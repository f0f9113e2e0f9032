from datetime import date

from epro.audit.models import Event
from epro.responses.models import Response
from tests.exchange.imports.tables import answers, stored

SURVEYS = (
    "record_id,redcap_event_name,burden_timestamp,q1,q2,burden_complete\n"
    "A,baseline_arm_1,2026-01-12 09:00:00,1,1,2\nB,baseline_arm_1,[not completed],1,,0\nC,baseline_arm_1,,1,1,2\n"
)


def dates():
    return {each.participant.code: (each.completed_on, each.late, each.partial) for each in Response.objects.all()}


def test_undated_and_abandoned_rows_are_named_and_can_be_left_out(mtbq, run, questions):
    asked = questions(*answers(), table=SURVEYS)
    assert {key: each.rows for key, each in asked.items()} == {"unfinished": (3,), "undated": (4,)}
    _, said = run(*answers(), "--assume", "unfinished=leave-out", "--assume", "undated=leave-out", table=SURVEYS)
    assert "Left out: rows 3-4" in said
    assert dates() == {"A": (date(2026, 1, 12), False, False)}


def test_an_abandoned_survey_can_be_partial_and_undated_rows_take_a_given_day(mtbq, run):
    run(*answers(), "--assume", "unfinished=partial", "--set", "completed_on=2026-01-15", table=SURVEYS)
    given = date(2026, 1, 15)
    assert dates() == {"A": (date(2026, 1, 12), False, False), "B": (given, False, True), "C": (given, False, False)}


def test_undated_rows_can_take_the_day_that_the_visit_fell_due(mtbq, run):
    run(*answers(), "--assume", "undated=due", table="code,completed_on,q1\nA,NA,1\n")
    assert dates() == {"A": (date(2026, 1, 10), False, False)}


def test_a_table_with_no_date_column_is_imported_with_a_warning(mtbq, run):
    _, said = run(*answers(), table="code,Date filled in,q1\nA,2026-01-12,1\n")
    assert "every row is dated today. If the date is under Date filled in" in said
    assert dates()["A"][0] == mtbq.participants.get(code="A").today()


def test_a_moment_in_another_zone_gives_the_participants_own_date(mtbq, run):
    run(*answers(), table="code,completed_on,q1\nA,2026-01-25T03:30:00.000Z,1\nB,2026-01-25 03:30,1\n")
    assert {code: each[0].day for code, each in dates().items()} == {"A": 24, "B": 25}


def test_a_date_years_before_enrolment_is_asked_and_the_answer_is_in_the_trail(mtbq, run, questions):
    table = "code,completed_on,q1\nA,2026-01-11,1\nB,2016-01-11,2\n"
    assert "10 years before B started" in questions(*answers(), table=table)["before-enrolment"].message
    assert not stored()
    run(*answers(), "--assume", "before-enrolment=keep", table=table)
    assert dates()["B"][0] == date(2016, 1, 11)
    assert Event.objects.get(action="doubt.confirmed").participant_id == mtbq.participants.get(code="B").pk


def test_a_command_warns_of_a_date_in_another_visits_window_and_goes_on(mtbq, run):
    assert "may belong to another visit" in run(*answers(), table="code,completed_on,q1\nA,2026-10-12,1\n")[1]
    assert stored() == {("A", "baseline", 1)}
