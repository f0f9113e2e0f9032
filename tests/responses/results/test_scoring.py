from datetime import timedelta
from unittest import mock

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.jobs.queue import run_due, run_now
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import Response
from epro.responses.tasks import score_submitted
from tests import cast

EXPECTED = {f"exp_{a}": 4 for a in "abcdefghi"} | {f"imp_{a}": 100 for a in "abcdefghi"}
MET = {f"out_{a}": 4 for a in "abcdefghi"} | {f"sat_{a}": 10 for a in "abcdefghi"}


def test_scoring_again_changes_nothing(participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    score_submitted(response_ids=[response.pk])

    assert cast.scores(response) == pytest.approx(
        {"effectiveness": 1200 / 18, "side_effects": 62.5, "convenience": 1500 / 18, "global_satisfaction": 900 / 14}
    )
    assert Event.objects.filter(action="response.scored").count() == 1


def test_scoring_outlasts_a_fault_that_any_other_job_would_give_up_on(participant, time_machine):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED, scored=False)
    with mock.patch("epro.responses.results.scoring.results_of", side_effect=OSError):
        for _ in range(30):
            assert run_due() == 1
            time_machine.move_to(timezone.now() + timedelta(hours=1))
    assert cast.scores(response) == {}
    run_due()
    assert cast.scores(response)["side_effects"] == 62.5


def test_a_follow_up_is_scored_when_its_baseline_arrives(db):
    study = cast.make_study("mtsm")
    person = cast.make_participant(study)
    cast.complete(cast.make_participant(study), "mtsm", EXPECTED)
    follow_up = cast.complete(person, "mtsm", MET, "month6")
    assert cast.scores(follow_up)["total"] is None
    assert cast.scores(follow_up)["raw_satisfaction"] == 10

    baseline = cast.complete(person, "mtsm", EXPECTED)

    assert cast.scores(follow_up)["total"] == pytest.approx(60)  # (50 × 0.8 + 0.2 × 100) ÷ 10 × 10
    assert cast.scores(baseline)["total"] is None


def sheet(participant, answers):
    return Sheet(
        visit_id=participant.visits.get().pk, instrument="tsqm", answers=answers, completed_on=participant.today()
    )


def test_a_sheet_keeps_blank_and_skipped_apart(study, participant):
    sheets = [sheet(participant, {"q1": 7, "q2": 7, "q4": 0, "q5": 1})]
    [response], job = enter_sheets(actor=CONSOLE, study=study, sheets=sheets, reason="Posted back")
    run_now(job)

    states = response.flow().states
    assert (states["q3"], states["q5"]) == ("unanswered", "skipped")
    assert cast.scores(response)["side_effects"] == 100
    assert participant.visits.get().state == "complete"


def test_sheets_go_in_all_or_none(study, participant):
    sheets = [sheet(participant, {"q1": 1}), sheet(participant, {"q1": 2})]
    with pytest.raises(Refused, match="already has answers"):
        enter_sheets(actor=CONSOLE, study=study, sheets=sheets, reason="Posted back")
    assert not Response.objects.exists()
