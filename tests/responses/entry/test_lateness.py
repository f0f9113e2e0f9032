"""However it comes in, a response is late only if it was completed after the last day of its window."""

from io import StringIO

import pytest
from django.core.management import call_command

from epro.audit.actors import CONSOLE
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import finalise_draft
from tests import cast
from tests.coordination.entry.typist import response_url, typed, visit_url
from tests.exchange.api.clients import Program, sheet
from tests.portal.tab import Tab
from tests.studies.schedule.edges import CLOSED, DAY_AFTER, LAST_DAY, LAST_MINUTE, enrol, in_far_zones, local

LATER = "03-25 12:00"
ON_TIME_THEN_LATE = [(LAST_DAY, False), (DAY_AFTER, True)]


def dated(*people):
    responses = [person.responses.submitted().get() for person in people]
    return [(response.completed_on, response.late) for response in responses]


@pytest.fixture
def people(study, time_machine):
    """The window closed ten days ago, so that the day of typing is never the day on the paper."""
    time_machine.move_to(local(LATER))
    return {LAST_DAY: enrol(study, code="A"), DAY_AFTER: enrol(study, code="B")}


@pytest.fixture
def coordinator(study, people):
    return cast.make_user("coordinator", study, "coordinator")


@in_far_zones
def test_a_patient_who_sends_in_the_last_minute_is_on_time(study, time_machine, zone):
    people = {LAST_MINUTE: enrol(study, zone), CLOSED: enrol(study, zone)}
    for moment, person in people.items():
        time_machine.move_to(local(LAST_MINUTE, zone))
        save_answers(actor=person.actor, response=cast.start(person, "tsqm"), answers=cast.TSQM_MIXED)
        time_machine.move_to(local(moment, zone))
        Tab.started(person).forward()
    assert dated(*people.values()) == ON_TIME_THEN_LATE


@in_far_zones
def test_an_abandoned_draft_goes_by_its_last_answer(study, time_machine, zone):
    people = {LAST_MINUTE: enrol(study, zone), CLOSED: enrol(study, zone)}
    for moment, person in people.items():
        time_machine.move_to(local(moment, zone))
        draft = save_answers(actor=person.actor, response=cast.start(person, "tsqm"), answers={"q1": 5})
        time_machine.move_to(local(LATER))
        finalise_draft(actor=CONSOLE, response=draft, reason="Abandoned")
    assert dated(*people.values()) == ON_TIME_THEN_LATE


@pytest.mark.parametrize("over_a_draft", [False, True])
def test_a_paper_goes_by_its_own_date(people, coordinator, signed_in, over_a_draft):
    for day, person in people.items():
        revision = cast.start(person, "tsqm").revision if over_a_draft else 0
        signed_in(coordinator).post(visit_url(person, "tsqm"), typed({"q1": 5}, day, revision, reason="Posted back"))
    assert dated(*people.values()) == ON_TIME_THEN_LATE


def test_an_imported_row_goes_by_its_own_date(people, tmp_path):
    table = tmp_path / "answers.csv"
    table.write_text("code,q1,completed_on\nA,5,2027-03-15\nB,5,2027-03-16\n")
    call_command("responses", "import", "--reason", "Paper", "tsqm", "baseline", "tsqm", str(table), stdout=StringIO())
    assert dated(*people.values()) == ON_TIME_THEN_LATE


def test_the_api_goes_by_the_date_that_it_is_given(study, people, coordinator):
    program = Program(coordinator, study)
    replies = [program.post("/responses", sheet(person, completed_on=str(day))) for day, person in people.items()]
    assert [reply.json()["late"] for reply in replies] == [False, True]


def test_correcting_the_date_moves_the_mark_both_ways(people, coordinator, signed_in):
    person, desk = people[LAST_DAY], signed_in(coordinator)
    response, found = cast.complete(person, "tsqm", cast.TSQM_MIXED), []
    for day in people:
        response.refresh_from_db()
        cells = typed(cast.TSQM_MIXED, day, response.revision, reason="Misread")
        desk.post(response_url(response, "correct_response"), cells)
        found += dated(person)
    assert found == ON_TIME_THEN_LATE
