"""Answers that are missing, unsent or beside the point never read as good news. The figures are worked by hand."""

from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.responses.entry.answering import save_answers
from epro.responses.models import Response
from epro.responses.results import caseload
from epro.responses.timeline.loading import all_answers_of
from epro.responses.timeline.reviews import mark_reviewed
from tests import cast
from tests.reports.groups import mtbq, phq9
from tests.reports.made_up import GOOD_AND_BAD, MTBQ, enrol, followed_up, paper, q, study_of
from tests.reports.reading import attention

GREEN = "tag success"
ACHES = """
format: 1
key: aches
title: Aches
items:
  - {id: q1, type: rating, text: Head, min: 0, max: 4}
  - {id: q2, type: rating, text: Back, min: 0, max: 4}
  - {id: q3, type: rating, text: Knees, min: 0, max: 4}
scores:
  total: {title: Total, sum: [q1, q2, q3], min_answered: 2, better: lower}
"""


def draft(person, instrument, answers, *, minutes_ago=10):
    response = save_answers(actor=person.actor, response=cast.start(person, instrument, "week8"), answers=answers)
    Response.objects.filter(pk=response.pk).update(saved_at=timezone.now() - timedelta(minutes=minutes_ago))
    return response


@pytest.mark.parametrize("earlier", [[], [phq9(4)]], ids=["first answers", "after a good result"])
def test_a_draft_that_is_concerning_whatever_follows_needs_attention(clinician, earlier):
    study = study_of("phq9")
    followed_up(study, "mild", "phq9", phq9(9))
    person = followed_up(study, "P", "phq9", *earlier)
    draft(person, "phq9", q(range(1, 9), 3))
    rows = clinician.caseload(study)
    assert list(rows) == ["P", "mild"]
    for text in (rows["P"], attention(clinician.summary(person)), clinician.summary(person, "summary_text")):
        assert "Severe, at least 24 of 27" in text
        assert "answered but not sent" in text
        assert "No attention rule is met" not in text


def test_a_draft_moves_its_row_once_it_has_been_left(clinician, monkeypatch):
    study = study_of("phq9")
    followed_up(study, "mild", "phq9", phq9(9))
    people = [followed_up(study, code, "phq9", phq9(0)) for code in "AB"]
    assert next(iter(clinician.caseload(study))) == "mild"
    for person in people:
        draft(person, "phq9", q(range(1, 9), 3), minutes_ago=0)
    assert next(iter(clinician.caseload(study))) == "mild"

    monkeypatch.setattr(caseload, "DRAFT_LEFT", timedelta(0))
    monkeypatch.setattr(caseload, "IN_A_REQUEST", 1)
    assert not caseload.follow_rules(study)
    assert list(clinician.caseload(study)) == ["A", "B", "mild"]


def test_a_draft_counts_only_as_far_as_it_goes(clinician):
    person = followed_up(study_of("mtbq"), "P", "mtbq", mtbq(0))
    # Six answers are enough for a score, 25.0, but the four to come could bring it down to 15.0.
    draft(person, "mtbq", q(MTBQ[:6], 1))
    assert "worse by at least 15.0" in clinician.row(person)
    assert "High" not in clinician.row(person)


def test_a_draft_that_proves_nothing_is_named_and_raises_no_flag(clinician):
    person = followed_up(study_of("mtbq"), "P", "mtbq", mtbq(0))
    draft(person, "mtbq", {"q1": 1})
    assert "Week 8 has been started and not sent" in clinician.row(person)
    assert "Needs attention" not in clinician.row(person)


def test_a_sent_score_is_dated_beside_a_concerning_draft(clinician):
    person = followed_up(study_of("phq9"), "P", "phq9", phq9(4))
    assert "at Baseline" not in clinician.row(person)
    draft(person, "phq9", q(range(1, 7), 3))
    assert "at Baseline Minimal" in clinician.row(person)


@pytest.mark.parametrize(("ninth", "is_named"), [({"q9": None}, True), ({}, False)], ids=["passed over", "not reached"])
def test_a_safety_question_that_a_draft_passed_over_is_named(clinician, ninth, is_named):
    person = followed_up(study_of("phq9"), "P", "phq9", phq9(4))
    draft(person, "phq9", q(range(1, 9), 0) | ninth)
    for text in (clinician.row(person), attention(clinician.summary(person))):
        assert ("was left unanswered at Week 8" in text) == is_named


def test_a_draft_is_still_named_once_a_later_visit_is_sent(clinician):
    person = followed_up(study_of("phq9"), "P", "phq9", phq9(4), None, phq9(4))
    save_answers(actor=CONSOLE, response=cast.start(person, "phq9", "week4"), answers=q(range(1, 7), 3))
    assert "Started and not sent, so not among the scores: Week 4." in clinician.summary(person, "summary_text")


def test_a_worsening_counts_if_it_holds_across_the_earlier_scores_range(clinician):
    study, first = study_of("phq9"), q(range(1, 7), 0)  # three blanks, so from 0 to 9
    certain, possible = (followed_up(study, f"P{total}", "phq9", first, phq9(total)) for total in (14, 13))
    for text in (clinician.row(certain), clinician.summary(certain, "summary_text")):
        assert "worse by at least 5 since Baseline (was 0 to 9)" in text
    assert "Needs attention" not in clinician.row(possible)


def test_a_good_draft_clears_nothing(clinician):
    person = followed_up(study_of("phq9"), "P", "phq9", phq9(21))
    draft(person, "phq9", phq9(0))
    assert "Severe, 21 of 27" in clinician.row(person)


def test_a_draft_can_be_reviewed_and_returns_when_it_changes(clinician):
    person = enrol(study_of("phq9"), "P")
    response = draft(person, "phq9", q(range(1, 8), 3))
    clinician.row(person)
    shown = [each.key for each in all_answers_of([person])[person.pk].concerns]
    mark_reviewed(actor=clinician.user.actor, participant=person, shown=shown)
    assert "Needs attention" not in clinician.row(person)
    save_answers(actor=person.actor, response=response, answers={"q8": 3})
    assert "Needs attention" in clinician.row(person)


def test_a_large_fall_within_the_worst_band_is_told(clinician):
    days = [q(range(1, 6), 0) | {"q1": each} for each in (30, 90)]
    person = followed_up(study_of("midas"), "P", "midas", *days)
    assert "worse by 60 since Baseline (was 30)" in clinician.row(person)
    for text in (clinician.summary(person), clinician.summary(person, "summary_text")):
        assert "within the same band" in text
        assert "too little" not in text


@pytest.mark.parametrize(("answer", "said", "unsaid"), [(4, "beyond", "within"), (1, "within", "beyond")])
def test_a_score_with_no_better_end_is_still_held_against_its_measurement_error(clinician, answer, said, unsaid):
    publish(actor=CONSOLE, source=ACHES.replace("better: lower", "threshold: '5'"), name="aches.yaml")
    person = followed_up(study_of("aches"), "P", "aches", q([1, 2, 3], 0), q([1, 2, 3], answer))
    assert f">{said} measurement error<" in clinician.summary(person)
    notes = clinician.summary(person, "summary_text")
    assert f"(was 0.0), {said} measurement error" in notes
    assert f", {unsaid} measurement error" not in notes


@pytest.fixture
def aches(db):
    publish(actor=CONSOLE, source=ACHES, name="aches.yaml")
    return study_of("aches")


def test_a_blank_in_a_sum_is_no_recovery(clinician, aches):
    high = {"q1": 3, "q2": 3, "q3": 4}
    person = followed_up(aches, "P", "aches", high, high, {"q1": 3, "q2": 3})
    row, html = clinician.row(person), clinician.summary(person)
    assert "Needs attention" in row
    assert "high, 10.0 of 12, at Week 4; no complete score since" in row
    assert "Total at Week 8 is a sum that lacks 1 question left unanswered" in row
    assert "from different questions" in html
    assert GREEN not in html


@pytest.mark.parametrize("third", [1, 4], ids=["too little to count", "large"])
def test_a_fall_that_a_blank_may_explain_is_never_called_better(clinician, aches, third):
    person = followed_up(aches, "P", "aches", {"q1": 0, "q2": 0, "q3": third}, {"q1": 0, "q2": 0})
    assert f"Down by {third}.0 since Baseline" in clinician.summary(person, "summary_text")
    assert ">better<" not in clinician.summary(person)


def test_a_sum_that_is_low_whatever_its_blank_holds_clears_the_concern(clinician, aches):
    person = followed_up(aches, "P", "aches", {"q1": 3, "q2": 3, "q3": 4}, {"q1": 1, "q2": 1})
    assert "Needs attention" not in clinician.row(person)


def test_other_questions_get_a_caution_however_small_the_change(clinician):
    person = followed_up(study_of("mtbq"), "P", "mtbq", q(MTBQ, 0), q(MTBQ[1:], 0))
    assert "do not all rest on the same set of answered questions" in clinician.summary(person)


def test_an_old_score_does_not_pass_for_the_latest(clinician):
    person = followed_up(study_of("phq9"), "P", "phq9", phq9(4), phq9(14) | {"q9": None})
    text = clinician.summary(person, "summary_text")
    assert "no score at Week 4. It was 4 of 27 at Baseline" in text
    for each in (text, clinician.row(person), attention(clinician.summary(person))):
        assert "the missing answers are, it is 14 to 17" in each
        assert "was left unanswered at Week 4" in each


def test_no_baseline_is_named_where_there_was_none(clinician):
    person = followed_up(study_of("mtsm"), "P", "mtsm", None, GOOD_AND_BAD["mtsm"][0])
    assert "is scored with the baseline answers" not in clinician.summary(person)


def test_a_score_made_of_does_not_apply_is_no_recovery(clinician):
    person = followed_up(study_of("mtbq"), "P", "mtbq", mtbq(20), mtbq(20), q(MTBQ, 9))
    assert "rests on “Does not apply” for 10 of 10 questions" in clinician.row(person)
    assert GREEN not in clinician.summary(person)


def test_dates_the_wrong_way_round_are_told_on_a_row_with_no_flag(clinician):
    person = enrol(study_of("phq9"), "P")
    paper(person, "phq9", "baseline", phq9(20), person.today())
    paper(person, "phq9", "week4", phq9(2), person.today() - timedelta(days=9))
    assert "Baseline is dated after Week 4" in clinician.row(person)
