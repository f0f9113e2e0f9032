import threading
from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.http import Http404
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Conflict, Refused
from epro.jobs.models import Job
from epro.responses.entry.agenda import answerable
from epro.responses.entry.answering import (
    AlreadySubmitted,
    Unfinished,
    fingerprint,
    save_answers,
    start_response,
    submit,
)
from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.schedule.visits import mark_missed, reopen
from tests import cast


def save(response, answers, **options):
    return save_answers(actor=response.participant.actor, response=response, answers=answers, **options)


def test_hidden_answers_leave_the_response_and_stay_in_the_trail(participant):
    response = save(save(cast.start(participant, "tsqm"), cast.TSQM_MIXED), {"q4": 0})

    response = submit(actor=participant.actor, response=response)

    assert response.answers.keys().isdisjoint({"q5", "q6", "q7", "q8"})
    assert Event.objects.get(action="answers.dropped").detail.old == {"q5": 3, "q6": 4, "q7": 5, "q8": 2}


def test_a_stale_page_overwrites_nothing(participant):
    response = cast.start(participant, "tsqm")
    seen = fingerprint(response.answers, ["q1"])
    save(response, {"q1": 7}, seen=seen)

    save(response, {"q1": 7}, seen=seen)
    with pytest.raises(Conflict):
        save(response, {"q1": 2}, seen=seen)

    response.refresh_from_db()
    assert response.answers == {"q1": 7}


@pytest.mark.parametrize("answers", [{"q1": 8}, {"q1": 3, "q99": 1}, {"q4": 0, "q5": 1}])
def test_a_bad_page_stores_nothing(participant, answers):
    response = cast.start(participant, "tsqm")
    with pytest.raises(Refused):
        save(response, answers)
    response.refresh_from_db()
    assert response.answers == {}


def test_questions_must_be_reached_before_submitting(participant):
    with pytest.raises(Unfinished):
        submit(actor=participant.actor, response=save(cast.start(participant, "tsqm"), {"q1": 1}))


def test_only_the_patient_and_their_coordinators_answer(study, participant, staff):
    response = cast.start(participant, "tsqm")
    elsewhere = cast.make_user("southerner", study, "coordinator", sites=["south"])
    for actor in (cast.make_participant(study).actor, staff.clinician.actor, staff.outsider.actor, elsewhere.actor):
        with pytest.raises((PermissionDenied, Http404)):
            save_answers(actor=actor, response=response, answers={"q1": 1})


def test_an_instrument_waits_for_the_attributes_that_it_shows(study):
    person = cast.make_participant(study, attributes={})
    assert answerable(person) == []
    with pytest.raises(Refused, match="not yet recorded"):
        cast.start(person, "tsqm")


def test_a_draft_can_be_finished_after_the_window_but_not_begun(study, participant):
    other = cast.make_participant(study)
    cast.start(participant, "tsqm")
    with time_machine.travel(timezone.now() + timedelta(days=40)):
        assert len(answerable(participant)) == 1
        assert cast.complete(participant, "tsqm", cast.TSQM_MIXED).late
        with pytest.raises(Refused, match="not open"):
            start_response(actor=other.actor, visit=other.visits.get(), instrument="tsqm")


@pytest.mark.django_db(transaction=True)
def test_submitting_twice_at_once_submits_once(participant):
    response = save(cast.start(participant, "tsqm"), cast.TSQM_MIXED)
    outcomes, together = [], threading.Barrier(2)

    def press():
        together.wait()
        try:
            outcomes.append(submit(actor=participant.actor, response=response).is_submitted)
        except AlreadySubmitted:
            outcomes.append(False)
        connection.close()

    threads = [threading.Thread(target=press) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    assert sorted(outcomes) == [False, True]
    assert Job.objects.filter(kind="responses.score").count() == 1
    assert participant.visits.get().state == "complete"


@pytest.mark.parametrize("mode", [None, Response.Mode.TELEPHONE, Response.Mode.PROXY])
def test_a_missed_visit_takes_no_answers_until_it_is_reopened(participant, mode):
    response = save(cast.start(participant, "tsqm"), cast.TSQM_MIXED)
    giving = {"actor": CONSOLE if mode else participant.actor, "response": response, "mode": mode}
    mark_missed(actor=CONSOLE, visits=[response.visit], reason="In hospital")

    with pytest.raises(Refused, match="marked as missed"):
        save_answers(answers={"q1": 1}, **giving)
    with pytest.raises(Refused, match="marked as missed"):
        submit(**giving)
    assert Response.objects.values_list("answers", "submitted_at").get() == (cast.TSQM_MIXED, None)

    reopen(actor=CONSOLE, visits=[response.visit], until=response.visit.closes_on, reason="Home again")
    assert submit(**giving).is_submitted


def test_an_interview_does_not_go_on_at_a_missed_visit_by_leaving_out_its_mode(participant):
    visit = participant.visits.get()
    response = start_response(actor=CONSOLE, visit=visit, instrument="tsqm", mode=Response.Mode.TELEPHONE)
    mark_missed(actor=CONSOLE, visits=[visit], reason="In hospital")

    with pytest.raises(Refused, match="marked as missed"):
        save_answers(actor=CONSOLE, response=response, answers={"q1": 1})


def test_staff_can_still_type_in_a_paper_for_a_missed_visit(participant):
    response = cast.start(participant, "tsqm")
    mark_missed(actor=CONSOLE, visits=[response.visit], reason="No reply")

    save_answers(actor=CONSOLE, response=response, answers=cast.TSQM_MIXED, mode=Response.Mode.PAPER)

    assert submit(actor=CONSOLE, response=response).is_submitted


@pytest.mark.parametrize("obstacle", ["marked as missed", "no longer taking part"])
def test_an_interview_does_not_begin_where_the_patient_is_no_longer_asked(participant, obstacle):
    visit = participant.visits.get()
    if obstacle == "marked as missed":
        mark_missed(actor=CONSOLE, visits=[visit], reason="No reply")
    else:
        Participant.objects.update(status=Participant.Status.WITHDRAWN)

    with pytest.raises(Refused, match=obstacle):
        start_response(actor=CONSOLE, visit=visit, instrument="tsqm", mode=Response.Mode.TELEPHONE)
    assert not Response.objects.exists()
