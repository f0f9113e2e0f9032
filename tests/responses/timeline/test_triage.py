"""Ways in which a caseload or a summary misleads. The figures are worked by hand from the scoring rules."""

import itertools
from datetime import timedelta

import pytest
from django.utils import timezone

from epro.studies.participants.links import link_path
from tests import cast
from tests.portal.tab import Tab
from tests.reports.groups import diary_entry, mtbq, phq9
from tests.reports.made_up import (
    GOOD_AND_BAD,
    MTSM_BASELINE,
    diary_paper,
    enrol,
    five_patients,
    followed_up,
    nine,
    paper,
    ppmq,
    q,
    study_of,
)
from tests.reports.reading import attention, row

TSQM, PTSS, MTSM = (GOOD_AND_BAD[key][0] for key in ("tsqm", "ptss", "mtsm"))
GREEN = "tag success"


def patient(instrument, *visits, **study):
    return followed_up(study_of(instrument, **study), "P", instrument, *visits)


def midas(days):
    return q(range(1, 6), 0) | {"q1": days}


@pytest.mark.parametrize("instrument", GOOD_AND_BAD)
def test_patients_come_in_the_order_that_a_clinician_would_choose(clinician, instrument):
    patients = five_patients(instrument)
    rows = clinician.caseload(patients["well"].study)
    # One that is itself a change, or one attack, has no course: its latest value is all that is known.
    has_course = instrument not in ("pain_change", "headache_diary")
    first, second, *rest = rows
    assert [first, second] == ["falling", "poor"] if has_course else {first, second} == {"falling", "poor"}
    assert rest[0] == "partly"
    assert ["Needs attention" in text for text in rows.values()] == [True, True, False, False, False]
    assert "not scorable" in rows["partly"]
    assert "worse" not in rows["recovering"] + rows["well"] + rows["poor"]
    for code in ("falling", "poor"):
        assert GREEN not in clinician.summary(patients[code])
    assert "the latest scores are incomplete" in attention(clinician.summary(patients["partly"]))


@pytest.mark.parametrize(
    ("instrument", "visits", "reason"),
    [
        ("ptss", [PTSS, PTSS | {"q4": 10}], "Pain now: high, 10 of 10; worse by 8 since Baseline (was 2)"),
        ("ptss", [PTSS, PTSS | {"q4": 5}], "Pain now: worse by 3 since Baseline (was 2); now 5 of 10"),
        ("ptss", [PTSS | {"q38": 4}], "Nausea: “Quite bothered”"),
        ("ppmq", [ppmq(7, 5), ppmq(1, 1)], "poor, 15 of 91; worse by 76 since Baseline (was 91)"),
        ("tsqm", [TSQM | q([12, 13, 14], 1)], "Global satisfaction: poor, 0.0 of 100"),
        ("mtbq", [mtbq(0), mtbq(3) | {"q2": 1}], "worse by 10.0 since Baseline (was 0.0)"),
        ("midas", [midas(5), midas(10)], "worse by 5 since Baseline (was 5); now Mild disability, 10"),
        ("phq9", [phq9(15), phq9(15)], "Moderately severe, 15 of 27"),
    ],
)
def test_a_poor_level_a_poor_answer_or_a_large_fall_needs_attention(clinician, instrument, visits, reason):
    person = patient(instrument, *visits)
    assert "Needs attention" in clinician.row(person)
    assert reason in clinician.row(person)
    assert reason in attention(clinician.summary(person))


@pytest.mark.parametrize(
    ("instrument", "visits"),
    [
        ("mtbq", [mtbq(0), mtbq(1)]),  # 0 to 2.5, across a band's edge
        ("phq9", [phq9(4), phq9(8)]),
        ("midas", [midas(5), midas(9)]),  # another band, by under 5
        ("midas", [midas(11), midas(20)]),  # by 9, in the same band
        ("tsqm", [TSQM, TSQM | q([1, 2, 3], 5)]),  # by 16.7, where the error is 19.6
        ("ptss", [PTSS, PTSS | {"q4": 4}]),
    ],
)
def test_a_small_change_is_no_flag(clinician, instrument, visits):
    person = patient(instrument, *visits)
    assert "No attention rule is met" in clinician.row(person)
    assert "No attention rule is met" in attention(clinician.summary(person))


def test_a_level_that_holds_whatever_is_missing_counts_and_is_not_scorable(clinician):
    study = study_of("phq9")
    for code, total in {"unsure": 13, "certain": 15, "mild": 2}.items():
        followed_up(study, code, "phq9", phq9(total) | {"q8": None})
    rows = clinician.caseload(study)
    assert next(iter(rows)) == "certain"
    assert "Moderately severe, at least 15 of 27 (not scorable)" in rows["certain"]
    assert ["Needs attention" in rows[code] for code in ("certain", "unsure", "mild")] == [True, False, False]
    assert all("not scorable at Baseline" in text for text in rows.values())


def test_a_later_gap_does_not_clear_a_concern(clinician):
    person = patient("phq9", phq9(18), {"q1": 0})
    assert "Moderately severe, 18 of 27, at Baseline; no score since" in clinician.row(person)


@pytest.mark.parametrize("first", [10, 20], ids=["a small gain", "a gain that counts"])
def test_an_answer_that_got_worse_leads_and_nothing_is_green(clinician, first):
    person = patient("phq9", phq9(first), phq9(9, q9=3))
    person.alerts.update(acknowledged_at=timezone.now(), acknowledged_by=clinician.user)
    html = clinician.summary(person)
    lead = "Thoughts of death or self-harm: “Nearly every day”; worse since Baseline (was “Not at all”)"
    assert attention(html).partition("!")[2].strip().startswith(lead)
    assert "though the score for Depressive symptoms got better" in attention(html)
    assert GREEN not in html


def test_a_gain_that_counts_is_green_when_nothing_needs_attention(clinician):
    assert GREEN in clinician.summary(patient("phq9", phq9(18), phq9(18), phq9(9)))


def test_a_gain_is_not_green_while_a_later_visit_is_unanswered(clinician):
    assert GREEN not in clinician.summary(patient("phq9", phq9(18), phq9(9)))


def test_a_fall_back_towards_baseline_counts(clinician):
    person = patient("phq9", phq9(14), phq9(3), phq9(13))
    assert "worse by 10 since Week 4 (was 3); now Moderate, 13 of 27" in clinician.row(person)


def test_a_slow_fall_counts_from_the_first_visit(clinician):
    person = patient("phq9", phq9(2), phq9(5), phq9(8))
    assert "worse by 6 since Baseline (was 2)" in clinician.row(person)


@pytest.mark.parametrize("order", list(itertools.permutations(["today", "last month", "last week"])), ids=str)
def test_a_diary_s_latest_entry_is_the_latest_whenever_it_was_typed(clinician, order):
    person = enrol(study_of("ppmq", diaries=["headache_diary"]), "P")
    for entry in order:
        if entry == "today":
            diary_entry(person, "headache_diary", {"pain_onset": 3, "pain_4h": 3})
        else:
            diary_paper(person, 30 if entry == "last month" else 7, {"pain_onset": 3, "pain_4h": 0})
    assert "Pain at four hours: “Severe”" in clinician.row(person)
    assert "1 of 3 entries (33%)" in clinician.summary(person)


def test_a_baseline_that_is_imported_late_is_the_baseline_for_everyone(clinician):
    person = enrol(study_of("tsqm", show_results=True), "P")
    cast.complete(person, "tsqm", TSQM, "week4")
    paper(person, "tsqm", "baseline", TSQM | q([1, 2, 3], 3))
    assert row(clinician.summary(person), "Effectiveness")[-1].startswith("+50.0 better")
    results = Tab(f"{link_path(person)}results/").text
    assert "it was 33.3. It has got better since then." in results
    assert "worse" not in results + clinician.row(person)


def test_a_poor_outcome_leads_though_no_better_was_expected(clinician):
    person = patient("mtsm", nine("exp", 1) | nine("imp", 80), nine("out", 1) | nine("sat", 0) | {"sat_global": 0})
    html = clinician.summary(person)
    assert attention(html).partition("!")[2].strip().startswith("Raw satisfaction: poor, 0.0 of 10")
    assert "The outcome was poor for 9 of 9" in html
    assert "met or exceeded" not in html
    assert row(html, "Total relief")[-1].endswith("Poor, as expected")


def test_a_score_that_is_a_change_is_told_as_one(clinician):
    person = patient("pain_change", {"direction": -1, "degree": 4}, {"direction": -1, "degree": 4})
    text = clinician.summary(person) + clinician.summary(person, "summary_text") + clinician.row(person)
    assert "Worsened, −4" in clinician.row(person)
    assert not [words for words in ("no change", "nchanged", "No later score", "Change from") if words in text]


def test_a_figure_carries_its_direction(clinician):
    person = patient("tsqm", TSQM, TSQM | {"q4": 1, "q5": 2, "q6": 1, "q7": 1, "q8": 1})
    assert "Side effects: poor, 6.3 of 100; worse by 93.8 since Baseline (was 100.0)" in clinician.row(person)
    text = clinician.summary(person, "summary_text")
    assert "Effectiveness: 83.3 of 100 at Week 4 (higher is better). Unchanged since Baseline." in text


def test_baseline_parts_that_are_asked_again_give_no_false_fall(clinician):
    first, again = (MTSM_BASELINE | nine("exp", level) for level in (1, 5))
    person = patient("mtsm", first, MTSM, MTSM | again, parts_again=True)
    html = clinician.summary(person)
    assert "Needs attention" not in clinician.row(person)
    assert row(html, "Total")[-1] == "Scored with different baselines"
    assert "Week 4 is scored with the baseline answers given at Baseline" in html
    assert "Week 8 is scored with the baseline answers given at Week 8" in html


@pytest.mark.parametrize(
    ("days_ago", "caution"),
    [(0, "were answered on the same day, so this is not a change over time"), (1, "Baseline is dated after Week 4")],
)
def test_visits_with_no_time_between_them_get_a_caution(clinician, days_ago, caution):
    person = enrol(study_of("phq9"), "P")
    paper(person, "phq9", "baseline", phq9(2), person.today())
    paper(person, "phq9", "week4", phq9(12), person.today() - timedelta(days=days_ago))
    assert clinician.summary(person).count(caution) == 1
    assert caution in clinician.summary(person, "summary_text")
    assert ("answered on the same day" if days_ago == 0 else "dated the other way round") in clinician.row(person)
