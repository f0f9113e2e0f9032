from datetime import date

import pytest
from django.utils import timezone

from tests import cast
from tests.doubtful import confirmed, nights_study
from tests.exchange.api.clients import Program, faults, sheet

ONE = {"name": "Example One", "email": "one@example.org", "birth_date": "1950-03-14"}


def newcomer(code, **more):
    return {"code": code, "start_date": timezone.localdate().isoformat(), "site": "north"} | more


def warnings(reply):
    return reply.status_code, [(each["field"], each["kind"]) for each in reply.json().get("warnings", [])]


def test_the_same_person_again_is_refused_until_confirmed(study, program):
    assert warnings(program.post("/participants", newcomer("0041", contact=ONE))) == (201, [])
    again = newcomer("41", contact=ONE)
    refusal = program.post("/participants", again | {"confirm": ["start_far_away"]})
    [problem] = refusal.json()["problems"]
    assert (refusal.status_code, refusal.json()["error"], problem["confirm"]) == (422, "unconfirmed", "same_person")
    assert "the same person as 0041" in problem["message"]
    assert study.participants.count() == 1
    assert program.post("/participants", again | {"confirm": ["same_person"]}).status_code == 201
    assert confirmed() == ["same_person"]
    assert program.post("/participants", newcomer("0041", contact=ONE)).status_code == 200


def test_what_is_only_unlikely_is_enrolled_with_a_warning_that_a_repeat_gets_too(program):
    program.post("/participants", newcomer("001017"))
    body = newcomer("1017", start_date="2072-01-01")
    expected = [("code", "similar_code"), ("start_date", "start_far_away")]
    assert [warnings(program.post("/participants", body)) for _ in range(2)] == [(201, expected), (200, expected)]
    assert confirmed() == []


def test_placeholders_are_no_value_and_errors_are_refused(program):
    body = newcomer("NA-1", contact={"name": "NA", "email": "NA"}, attributes={"medication": "NA"})
    made = program.post("/participants", body)
    assert (made.json()["contact"]["name"], made.json()["attributes"]) == ("", {})
    assert [field for field, _ in warnings(made)[1]] == ["attributes.medication", "contact.name", "contact.email"]
    assert program.post("/participants", body).status_code == 200
    broken = newcomer("#REF!", contact={"name": "#N/A"}, site="NA")
    assert faults(program.post("/participants", broken)) == (422, ["code", "site", "contact.name"])


@pytest.fixture
def person(db):
    return cast.make_participant(nights_study(), "N1", start_date=date(2020, 1, 20), birth_date=date(1950, 3, 14))


@pytest.fixture
def enter(person):
    user = cast.make_user("coordinator", person.study, "coordinator")

    def enter(scopes=(), **changes):
        usual = {"instrument": "nights", "completed_on": "2020-01-24", "answers": {"steps": 1}}
        return Program(user, person.study, *scopes).post("/responses", sheet(person, **usual | changes))

    return enter


def test_a_time_is_stored_as_the_participants_own_date(enter):
    assert faults(enter(completed_on="2020-01-25T03:30:00")) == (400, ["completed_on"])
    for unclear in ("2020-01-25T00:00:00.000Z", "0001-01-01T00:00:01+14:00"):
        assert faults(enter(completed_on=unclear)) == (422, ["completed_on"])
    assert enter(completed_on="2020-01-25T03:30:00.000Z").json()["completed_on"] == "2020-01-24"
    assert enter(completed_on="2020-01-24T00:00:00-05:00").status_code == 200


def test_an_impossible_date_is_refused_and_tells_no_date_of_birth_to_a_token_without_identify(enter):
    for scopes, kind in (((), "before_birth"), (["enter"], "before_enrolment")):
        assert enter(scopes, completed_on="1949-01-01").json()["problems"][0]["confirm"] == kind
    assert warnings(enter(completed_on="2010-01-24", confirm=["before_enrolment"])) == (201, [])
    assert confirmed() == ["before_enrolment"]
    assert enter(completed_on="2010-01-24").status_code == 200


def test_a_date_in_another_visits_window_is_stored_with_a_warning(enter):
    assert warnings(enter(completed_on="2020-04-20")) == (201, [("completed_on", "nearer_another_visit")])


def test_answers_that_could_mean_two_things_are_refused(enter, person):
    for answers, cause in [
        ({"steps": "10.000"}, "could mean 10000 or 10"),
        ({"steps": "10,000"}, "thousands or decimals"),
        ({"steps": "NA"}, "send null"),
        ({"wakes": "1"}, '["code_or_label"]'),
        ({"asleep": 0.7, "still": 0.8}, '["fractions"]'),
        ({"notes": "#N/A"}, '["spreadsheet_error"]'),
    ]:
        reply = enter(answers=answers)
        assert faults(reply) == (422, [f"answers.{next(iter(answers))}"])
        assert cause in reply.json()["problems"][0]["message"]
    reply = enter(answers={"wakes": 1, "rested": "1", "steps": "10000", "asleep": 0.5, "notes": "N/A"})
    assert warnings(reply) == (201, [("answers.notes", "no_value"), ("answers.asleep", "fractions")])
    assert person.responses.get().answers["steps"] == 10_000


def test_codes_that_look_shifted_are_said_to(program, participant):
    reply = program.post("/responses", sheet(participant, answers={"q1": 0, "q2": 3, "q3": 6}))
    assert "may be one too low" in reply.json()["problems"][0]["message"]
    assert "too" not in program.post("/responses", sheet(participant, answers={"q1": 0, "q2": 3, "q3": 7})).text
