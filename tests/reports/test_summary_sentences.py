"""Each sentence's figures are worked by hand from the scoring rules."""

import pytest

from epro.audit.actors import CONSOLE
from epro.reports.summary.actions import view_summary
from epro.studies.models import Participant
from instruments import library
from tests import cast
from tests.cast import TSQM_MIXED
from tests.reports.reading import row
from tests.reports.test_summary_scores import burden, each


def said(participant):
    sections = view_summary(actor=CONSOLE, participant=participant).sections
    return [(sentence.flag, sentence.text) for section in sections for sentence in section.sentences]


def label(instrument, item):
    return library.load(instrument).items[item].label


def test_a_real_change_comes_first_with_the_answers_that_pushed_it(followed):
    # Effectiveness (5 + 6 + 4 - 3) / 18 falls to (1 + 5 + 5 - 3) / 18; the third answer pulls the other way.
    first, rest = said(followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 1, "q2": 5, "q3": 5, "q5": 4}))
    assert first == (
        "Worse",
        "Effectiveness: the score fell from 66.7 at Baseline to 44.4 at Week 1 (−22.2, worse). "
        "That is beyond measurement error. "
        f"Answers behind it: {label('tsqm', 'q1')} (“Satisfied” to “Extremely dissatisfied”); "
        f"{label('tsqm', 'q2')} (“Very satisfied” to “Satisfied”).",
    )
    assert rest == (
        "",
        "Within measurement error, from Baseline to Week 1: "
        "Side effects (+6.3, better), Convenience (0.0), Global satisfaction (0.0).",
    )


def test_an_answer_that_fixes_a_score_is_what_drove_it(followed):
    flag, text = said(followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q4": 0}))[0]
    assert flag == "Better"
    assert text.startswith("Side effects: the score rose from 62.5 at Baseline to 100.0 at Week 1 (+37.5, better).")
    assert f"{label('tsqm', 'q4')} (“Yes” to “No”)" in text


def test_a_reversed_item_counts_in_its_own_direction(followed):
    before = {f"q{number}": 3 for number in (12, 13, 14, 15, 16, 46, 47, 48)}
    text = said(followed("ptss", before, before | {"q16": 1, "q12": 2}))[0][1]
    assert "Medical care: the score fell from 50.0 at Baseline to 46.9 at Week 1" in text
    assert f"Answer behind it: {label('ptss', 'q16')} (" in text


@pytest.mark.parametrize(
    ("later", "flag", "words"),
    [
        (burden(4, 4, 1), "Worse", "Its band moved from “Low"),
        (burden(2), "", "(+2.5, worse)"),
        (burden(1), "", "was 2.5"),
    ],
)
def test_with_no_threshold_it_says_so_and_only_a_band_is_flagged(followed, later, flag, words):
    (sentence,) = said(followed("mtbq", burden(1), later))
    assert sentence[0] == flag
    assert words in sentence[1]
    assert "No threshold for measurement error is known." in sentence[1]
    assert "stable" not in sentence[1].lower()


def test_a_fall_since_the_last_visit_is_told_though_the_baseline_hides_it(followed):
    sentences = said(followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 7, "q3": 7}, TSQM_MIXED))
    (worse,) = [text for flag, text in sentences if flag == "Worse"]
    assert worse.startswith("Effectiveness: the score fell from 94.4 at Week 1 to 66.7 at Week 2 (−27.8, worse).")


def test_a_change_across_two_medications_or_wordings_is_flagged(followed):
    participant = followed("tsqm", TSQM_MIXED, None)
    Participant.objects.filter(pk=participant.pk).update(attributes={"medication": "Otheramide"})
    cast.make_pack("tsqm", "en")
    cast.complete(participant, "tsqm", TSQM_MIXED, "week1")
    medication, wording = (text for flag, text in said(participant) if flag == "Caution")
    assert medication.startswith("Medication was Examplamide at Baseline and Otheramide at Week 1")
    assert wording.startswith("The wording, language or version differed between Baseline and Week 1")


def test_a_score_that_cannot_be_computed_is_no_change(followed):
    standing, gap = (text for _, text in said(followed("mtbq", burden(1), {"q1": 4})))
    assert standing.endswith("No later score, so there is no change to report.")
    assert gap.startswith("Could not be computed at Week 1")
    assert gap.endswith("Needs at least 5 of its 10 questions; 1 was answered.")


def test_expectations_are_set_against_outcomes_in_order_of_importance(db, fetch):
    participant = cast.make_participant(cast.make_study("mtsm"))
    cast.complete(participant, "mtsm", each("exp", 4) | each("imp", 50) | {"imp_g": 90, "imp_a": 0, "imp_b": None})
    assert row(fetch(participant).text, "One dose") == ["90", "Usually (4)", "No answer yet"]
    cast.complete(participant, "mtsm", each("out", 4) | each("sat", 5) | {"out_a": 1, "out_g": 3, "out_c": 5}, "month6")
    (table,) = view_summary(actor=CONSOLE, participant=participant).sections[0].highlights
    assert [(each.label, each.verdict) for each in table.rows[:2] + table.rows[-2:]] == [
        ("One dose", "Fell short"),
        ("Long pain-free time", "Exceeded"),
        ("Total relief", "Fell short"),
        ("Quick relief", "Met"),
    ]
    assert said(participant)[-1][1] == "The outcome fell short of expectation for 2 of 9: One dose, Total relief."


def test_only_side_effects_that_bother_are_picked_out_the_worst_first(followed, fetch):
    none = {f"q{number}": 0 for number in range(34, 46)}
    participant = followed("ptss", none, none | {"q34": 1, "q35": 2, "q38": 5})
    assert said(participant)[-1][1] == (
        "Side effects that bother most at Week 1: Nausea (“Extremely bothered”), Fatigue (“A little bothered”)."
    )
    assert row(fetch(participant).text, "Nausea") == ["I did not have this (0)", "Extremely bothered (5)"]
