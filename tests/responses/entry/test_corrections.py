from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.exceptions import PermissionDenied

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Conflict, Refused
from epro.jobs.queue import run_due
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response, finalise_draft
from epro.responses.history import original_answers
from epro.responses.models import Response
from tests import cast
from tests.responses.results.test_scoring import EXPECTED, MET


def correct(response, answers, **options):
    return correct_response(**{"actor": CONSOLE, "reason": "Misread"} | options, response=response, answers=answers)


def draft_of(participant, answers):
    return save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers=answers)


def test_a_correction_drops_what_it_hides_and_rescores(participant):
    response = correct(cast.complete(participant, "tsqm", cast.TSQM_MIXED), {"q4": 0})
    run_due()

    event = Event.objects.get(action="answers.corrected")
    assert (event.detail.old, event.detail.new) == ({"q4": 1, "q5": 3, "q6": 4, "q7": 5, "q8": 2}, {"q4": 0})
    assert cast.scores(response)["side_effects"] == 100


def test_the_original_outlives_a_second_correction(participant):
    response = cast.complete(participant, "tsqm", {"q4": 0})
    correct(response, {"q4": 1, "q1": 3})
    response = correct(response, {"q4": None, "q1": 4})

    originals = original_answers([response], identify=False)[response.pk]
    assert (originals["q4"], originals["q1"]) == ("No (0)", "Left unanswered")


def test_correcting_a_baseline_rescores_its_follow_up(db):
    person = cast.make_participant(cast.make_study("mtsm"))
    baseline = cast.complete(person, "mtsm", EXPECTED)
    follow_up = cast.complete(person, "mtsm", MET, "month6")

    correct(baseline, {f"imp_{letter}": 50 for letter in "abcdefghi"})
    assert Response.objects.get(pk=follow_up.pk).scored_at is None
    run_due()

    assert cast.scores(follow_up)["total"] == pytest.approx(50)  # (50 × 0.8 + 0.2 × 50) ÷ 10 × 10


def test_correcting_the_date_settles_lateness(study):
    person = cast.make_participant(study, start_date=date(2020, 1, 6))
    response = cast.complete(person, "tsqm", cast.TSQM_MIXED)
    assert response.late

    correct(response, {}, completed_on=date(2020, 1, 6))

    assert Response.objects.values_list("completed_on", "late").get() == (date(2020, 1, 6), False)
    assert Event.objects.get(action="response.redated").detail.new == {"completed_on": "2020-01-06", "late": False}


def test_a_response_with_no_visit_can_be_corrected(participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    Response.objects.update(visit=None)
    assert correct(response, {"q1": 1}, completed_on=date(2020, 1, 6)).answers["q1"] == 1


def test_a_refused_correction_changes_nothing(participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    for answers, options, error, words in [
        ({"q1": 1}, {"reason": " "}, Refused, "reason"),
        ({"q1": 9}, {}, Refused, "must be one of"),
        ({"q1": 5}, {}, Refused, "Nothing was changed"),
        ({"q4": 0, "q5": 1}, {}, Refused, "do not apply.*q5"),
        ({}, {"completed_on": participant.today() + timedelta(days=1)}, Refused, "future"),
        ({"q1": 1}, {"revision": response.revision - 1}, Conflict, "Someone else"),
    ]:
        with pytest.raises(error, match=words):
            correct(response, answers, **options)
    assert Response.objects.values_list("answers", "revision").get() == (cast.TSQM_MIXED, response.revision)


def test_a_clinician_cannot_correct(participant, staff):
    with pytest.raises(PermissionDenied):
        correct(cast.complete(participant, "tsqm", cast.TSQM_MIXED), {"q1": 1}, actor=staff.clinician.actor)


def test_a_finalised_draft_is_partial_and_dated_where_the_patient_lives(study):
    draft = draft_of(cast.make_participant(study, time_zone="Pacific/Auckland"), {"q1": 7, "q2": 7, "q3": 7})
    Response.objects.update(saved_at=datetime(2020, 1, 6, 20, tzinfo=UTC))

    response = finalise_draft(actor=CONSOLE, response=draft, reason="Too ill to go on")
    run_due()

    assert (response.partial, response.completed_on) == (True, date(2020, 1, 7))
    assert (cast.scores(response)["effectiveness"], cast.scores(response)["convenience"]) == (100, None)
    states = correct(response, {"q1": 6, "q9": None, "q10": 2}).flow().states
    assert (states["q5"], states["q9"], states["q10"]) == ("not_reached", "not_reached", "given")


def test_an_empty_or_newer_draft_is_not_finalised(participant):
    draft = cast.start(participant, "tsqm")
    with pytest.raises(Refused, match="no answers to keep"):
        finalise_draft(actor=CONSOLE, response=draft, reason="Abandoned")
    draft_of(participant, {"q1": 7})
    with pytest.raises(Conflict):
        finalise_draft(actor=CONSOLE, response=draft, reason="Abandoned", revision=draft.revision)
