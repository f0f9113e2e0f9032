"""`baseline()` and `previous()` go by the order of visits, or of a diary's entries, not the order of typing."""

from datetime import date
from itertools import permutations

import pytest

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from tests import cast
from tests.responses.alerts.papers import START, answers, enter, raised, watch

SINCE_BASELINE, SINCE_PREVIOUS = "total - baseline(total) >= 5", "total - previous(total) >= 5"


@pytest.fixture
def person(study):
    return cast.make_participant(study, start_date=START)


@pytest.mark.parametrize("safety", [False, True])
def test_a_worsening_typed_backwards_alerts_and_a_recovery_does_not(study, safety):
    watch(study, SINCE_BASELINE, SINCE_PREVIOUS, safety=safety)
    worse, better = (cast.make_participant(study, start_date=START) for _ in range(2))
    for key, rising, falling in (("second", 12, 4), ("baseline", 4, 12)):
        enter(worse, {key: rising})
        enter(better, {key: falling})
    assert raised(worse) == [("second", SINCE_BASELINE), ("second", SINCE_PREVIOUS)]
    assert raised(better) == []


def test_the_order_of_a_batchs_rows_makes_no_difference(study):
    watch(study, SINCE_BASELINE, SINCE_PREVIOUS)
    for rows in permutations({"baseline": 8, "second": 2, "third": 9}.items()):
        person = cast.make_participant(study, start_date=START)
        enter(person, dict(rows))
        assert raised(person) == [("third", SINCE_PREVIOUS)], rows


def test_a_visit_typed_last_becomes_the_previous_of_the_one_after_it(study, person):
    watch(study, SINCE_PREVIOUS)
    enter(person, {"baseline": 8, "third": 9})
    assert raised(person) == []
    enter(person, {"second": 2})
    assert raised(person) == [("third", SINCE_PREVIOUS)]
    assert [fact["value"] for fact in person.alerts.get().facts] == [9, 2]


def test_a_baseline_completed_after_the_next_visit_is_still_the_baseline(study, person):
    watch(study, SINCE_BASELINE)
    enter(person, {"second": 12}, date(2020, 3, 2))
    enter(person, {"baseline": 4}, date(2020, 3, 9))
    assert raised(person) == [("second", SINCE_BASELINE)]


def test_a_correction_checks_the_later_visit_though_it_was_typed_first(study, person):
    watch(study, SINCE_BASELINE)
    _, baseline = enter(person, {"second": 10, "baseline": 9})
    correct_response(actor=CONSOLE, response=baseline, answers=answers(5), reason="Slip")
    run_due()
    assert raised(person) == [("second", SINCE_BASELINE)]


def test_a_diarys_entries_go_by_their_dates(db):
    baseline = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "mtbq"}]}
    study = cast.make_study({"timepoints": [baseline], "diaries": ["headache_diary"]})
    watch(study, "pain_onset > previous(pain_onset)", instrument="headache_diary")
    person = cast.make_participant(study, start_date=START)
    for day, pain in ((9, 3), (2, 1)):
        entry = {"answers": {"pain_onset": pain}, "completed_on": date(2020, 3, day)}
        sheet = DiarySheet(participant_id=person.pk, instrument="headache_diary", **entry)
        enter_diary_sheets(actor=CONSOLE, study=study, sheets=[sheet], reason="Paper")
        run_due()
    assert person.alerts.get().response.completed_on == date(2020, 3, 9)
