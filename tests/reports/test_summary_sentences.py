"""Each sentence's figures are worked by hand from the scoring rules."""

import pytest

from epro.audit.actors import CONSOLE
from epro.reports.summary.actions import view_summary
from epro.studies.models import Participant
from instruments import library
from tests import cast
from tests.cast import TSQM_MIXED
from tests.reports.made_up import followed_up, study_of
from tests.reports.reading import row
from tests.reports.test_summary_scores import burden, each


def said(participant):
    sections = view_summary(actor=CONSOLE, participant=participant).sections
    return [(each.flag, f"{each.text} {each.behind}".strip()) for section in sections for each in section.sentences]


def label(instrument, item):
    return library.load(instrument).items[item].label


def patient(instrument, *visits):
    return followed_up(study_of(instrument), "P", instrument, *visits)


def test_a_real_change_comes_first_with_the_answers_that_pushed_it(db):
    # Effectiveness (5 + 6 + 4 - 3) / 18 falls to (1 + 5 + 5 - 3) / 18; the third answer pulls the other way.
    first, second, *_ = said(patient("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 1, "q2": 5, "q3": 5, "q5": 4}))
    assert first == (
        "Worse",
        "Effectiveness: 44.4 of 100 at Week 4 (higher is better). "
        "Worse by 22.2 since Baseline (was 66.7), beyond measurement error. "
        f"Answers behind it: {label('tsqm', 'q1')} (“Satisfied” to “Extremely dissatisfied”); "
        f"{label('tsqm', 'q2')} (“Very satisfied” to “Satisfied”).",
    )
    assert second == (
        "",
        "Side effects: 68.8 of 100 at Week 4 (higher is better). "
        "Better by 6.3 since Baseline (was 62.5), within measurement error.",
    )


def test_an_answer_that_fixes_a_score_is_what_drove_it(db):
    flag, text = said(patient("tsqm", TSQM_MIXED | {"q4": 0}, TSQM_MIXED))[0]
    assert flag == "Worse"
    assert "Worse by 37.5 since Baseline (was 100.0)" in text
    assert f"{label('tsqm', 'q4')} (“No” to “Yes”)" in text


def test_a_reversed_item_counts_in_its_own_direction(db):
    # Eight answers of 0 to 4 points each: two fall by four, and one rises by one.
    before = {f"q{number}": 3 for number in (12, 13, 14, 15, 46, 47, 48)} | {"q13": 1, "q16": 5}
    text = said(patient("ptss", before, before | {"q16": 1, "q13": 5, "q12": 2}))[0][1]
    assert "Medical care: 40.6 of 100 at Week 4 (higher is better). Worse by 21.9 since Baseline (was 62.5)" in text
    assert [label("ptss", item) in text for item in ("q12", "q13", "q16")] == [False, True, True]


@pytest.mark.parametrize(
    ("later", "flag", "words"),
    [
        (burden(3, 3, 3), "Worse", "(High burden; a concerning level; lower is better). Worse by 20.0"),
        (burden(2), "", "Worse by 2.5 since Baseline (was 2.5), too little to count."),
        (burden(1), "", "Unchanged since Baseline."),
    ],
)
def test_with_no_measurement_error_the_least_change_decides(db, later, flag, words):
    sentence, _ = said(patient("mtbq", burden(1), later))
    assert sentence[0] == flag
    assert words in sentence[1]
    assert "stable" not in sentence[1].lower()


def test_a_fall_since_the_last_visit_is_told_though_the_baseline_hides_it(db):
    sentences = said(patient("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 7, "q3": 7}, TSQM_MIXED))
    (worse,) = [text for flag, text in sentences if flag == "Worse"]
    assert "Unchanged since Baseline; worse by 27.8 since Week 4 (was 94.4), beyond measurement error." in worse


def test_a_change_across_two_medications_or_wordings_gets_each_caution_once(db, fetch):
    participant = patient("tsqm", TSQM_MIXED)
    Participant.objects.filter(pk=participant.pk).update(attributes={"medication": "Otheramide"})
    cast.make_pack("tsqm", "en")
    cast.complete(participant, "tsqm", TSQM_MIXED, "week4")
    html = fetch(participant).text
    assert html.count("Medication was not the same at every visit (Examplamide, then Otheramide)") == 1
    assert html.count("version or wording changed between visits") == html.count("are not established") == 1


def test_a_score_that_cannot_be_computed_is_no_change(followed):
    standing, gap = (text for _, text in said(followed("mtbq", burden(1), {"q1": 4})))
    assert standing == "Treatment burden: no score at Week 1. It was 2.5 at Baseline (Low burden; lower is better)."
    assert gap.startswith("Not scorable at Week 1")
    assert "Needs at least 5 of its 10 questions; 1 was answered." in gap
    assert gap.endswith("it is 10.0 to 100.0.")  # from 4 of 40, with the other nine at 0, to 40 of 40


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
    assert said(participant)[-1][1] == (
        "The outcome was poor for 1 of 9: Total relief. "
        "The outcome fell short of expectation for 2 of 9: One dose, Total relief."
    )


def test_only_side_effects_that_bother_are_picked_out_the_worst_first(followed, fetch):
    none = {f"q{number}": 0 for number in range(34, 46)}
    participant = followed("ptss", none, none | {"q34": 1, "q35": 2, "q38": 5})
    assert said(participant)[-1][1] == (
        "Side effects that bother most at Week 1: Nausea (“Extremely bothered”), Fatigue (“A little bothered”)."
    )
    assert row(fetch(participant).text, "Nausea") == ["I did not have this", "! Extremely bothered"]
