"""A patient answers on a phone, the embedded worker scores it, and a clinician reads the page and the PDF."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from epro.studies.models import Role
from epro.studies.participants.links import link_path
from tests import cast
from tests.journeys import clinician, patient
from tests.reports.reading import row
from tests.services import wait_until

PERCENT = "0 to 100, higher is better"


def numbered(first, *codes):
    return {f"q{number}": code for number, code in enumerate(codes, first)}


def lettered(prefix, *codes):
    return {f"{prefix}{letter}": code for letter, code in zip("abcdefghi", codes, strict=False)}


def percents(scores):
    return {f"{title} {PERCENT}": [value] for title, value in scores.items()}


# 12/18, 10/16, 15/18 and 9/14 of the ranges.
TSQM = {"Effectiveness": "66.7", "Side effects": "62.5", "Convenience": "83.3", "Global satisfaction": "64.3"}
PTSS_SATISFACTION = numbered(46, 2, 2, 1, 1, 2, 3, 4, 4, 2, 2, 3, 4, 1, 1, 2)
# 225/3, 125/3 and 350/6.
PTSS_SCORES = {"Medication characteristics": "75.0", "Efficacy": "41.7", "Satisfaction with the medication": "58.3"}


@pytest.fixture
def read(worker, desktop, axe):
    """Opens the participant's summary as their clinician, once the worker has scored everything."""

    def read(participant):
        wait_until(lambda: not participant.responses.filter(scored_at=None).exists())
        cast.make_user("clinician", participant.study, Role.CLINICIAN)
        clinician.open_summary(desktop, participant.study.name, participant.code)
        axe(desktop)
        return desktop

    return read


@pytest.fixture
def scan(axe):
    """Runs axe on the first page of each kind: the rest differ only in their words."""
    seen = set()

    def scan(page):
        kind = page.evaluate("[...document.querySelectorAll('main input')].map(input => input.type).join()")
        if kind not in seen:
            seen.add(kind)
            axe(page)

    return scan


def test_tsqm_with_side_effects(participant, phone, read, scan, axe, screenshot):
    patient.start(phone, link_path(participant))
    patient.give(phone, "q1", 5)
    screenshot(phone, "question")
    asked = patient.answer(phone, cast.TSQM_MIXED, on_page=scan)
    axe(phone)
    patient.send(phone)
    assert asked == list(cast.TSQM_MIXED)

    clinician.finds(read(participant), percents(TSQM))


def test_tsqm_without_side_effects_or_javascript(participant, phone_without_javascript, read):
    asked = patient.complete(phone_without_javascript, link_path(participant), cast.TSQM_MIXED | {"q4": 0})
    assert asked == [f"q{number}" for number in (1, 2, 3, 4, 9, 10, 11, 12, 13, 14)]

    page = read(participant)
    clinician.finds(page, percents(TSQM | {"Side effects": "100.0"}))
    assert row(page.content(), "q5") == ["Skipped by logic"]


def test_ptss_by_mouth_and_patch_after_another_medication(db, phone, read, scan):
    participant = cast.make_participant(cast.make_study("ptss"))
    answers = (
        numbered(1, 3, 6, 5, 4, 7, 5, 1, 2, 3, 4, 3, 1, 2, 2, 3, 4, 1, 2, 3, 4, 5, 2, 2, 3)
        | {"route": [1, 3], "q25": 1, "q26": 4}
        | numbered(30, 4, 2, 2, 5, 0, 1, 2, 3, 4, 5, 0, 0, 1, 2, 0, 3)
        | PTSS_SATISFACTION
        | {"q61": 1, "q61_compare": 2}
    )
    assert patient.complete(phone, link_path(participant), answers, on_page=scan) == list(answers)

    # 300/5, 625/8, 450/8 and 875/12.
    rest = {"Information": "60.0", "Medical care": "78.1", "Impact of the medication": "56.3", "Side effects": "72.9"}
    clinician.finds(read(participant), percents(PTSS_SCORES | rest))


def test_two_ptss_modules_by_vein_with_no_other_medication(db, phone, read):
    gives = [{"instrument": "ptss", "parts": ["route", "satisfaction"]}]
    study = cast.make_study({"timepoints": [{"key": "baseline", "name": "Baseline", "gives": gives}]})
    participant = cast.make_participant(study)
    answers = {"route": [2]} | numbered(27, 5, 1, 1) | PTSS_SATISFACTION | {"q61": 0}
    assert patient.complete(phone, link_path(participant), answers) == list(answers)

    page = read(participant)
    clinician.finds(page, percents(PTSS_SCORES))
    html = page.content()
    assert row(html, "Medical care")[0].startswith("Not scorable Also needs the questions in")
    assert [row(html, item) for item in ("q25", "q30", "q61_compare")] == [["Skipped by logic"]] * 3


def test_mtsm_at_baseline_and_six_months(db, phone, read, scan):
    baseline = lettered("exp_", 5, 4, 4, 3, 5, 4, 5, 4, 3) | lettered("imp_", 100, 90, 80, 35, 70, 65, 20, 75, 0)
    follow_up = lettered("out_", 4, 4, 2, 5, 3, 4, 5, 1, 3) | lettered("sat_", 8, 7, 3, 10, 5, 6, 9, 0, 4)
    follow_up["sat_global"] = 7
    with time_machine.travel(timezone.now() - timedelta(days=186)):
        participant = cast.make_participant(cast.make_study("mtsm"), arm="usual")
        assert patient.complete(phone, link_path(participant), baseline, on_page=scan) == list(baseline)
    assert patient.complete(phone, link_path(participant), follow_up, on_page=scan) == list(follow_up)

    # Total relief is (3/8 × 80 + 20) ÷ 10 × 8; the nine add up to 262.8.
    attributes = percents({"Total relief": "40.0", "No return of pain": "0.0"})
    clinician.finds(read(participant), percents({"Total": "29.2"}), further=attributes)


def test_ppmq_after_three_months_against_its_baseline(db, phone, read, scan):
    began = timezone.localdate() - timedelta(days=93)
    participant = cast.make_participant(cast.make_study("ppmq"), arm="new", start_date=began)
    cast.complete(participant, "ppmq", lettered("q1", *[3] * 8) | lettered("q2", *[2] * 7), scored=False)
    answers = lettered("q1", 6, 5, 4, 3, 7, 2, 6, 5) | lettered("q2", 4, 3, 5, 2, 4, 1, 3)
    assert patient.complete(phone, link_path(participant), answers, on_page=scan) == list(answers)

    total = ["! 38", "60", "+22 better"]
    clinician.finds(read(participant), {"Total 15 to 91, higher is better": total})


def test_mtbq_with_two_questions_left_unanswered(db, phone, read, scan):
    participant = cast.make_participant(cast.make_study("mtbq"))
    answers = numbered(1, 4, 3) | numbered(4, 0, 9, 0, 0, 0) | {"q11": 0}
    patient.complete(phone, link_path(participant), answers, on_page=scan)

    # 7/8 × 25 = 21.875, just under the high band.
    page = read(participant)
    clinician.finds(page, {"Treatment burden 0 to 100, lower is better": ["21.9 Medium burden"]})
    assert row(page.content(), "q13") == ["Left unanswered"]


def test_a_clinician_follows_a_patient_over_three_visits(db, read, axe, screenshot):
    timepoints = [
        {"key": f"week{weeks}", "name": name, "offset": weeks, "unit": "weeks", "gives": [{"instrument": "tsqm"}]}
        for weeks, name in [(0, "Baseline"), (4, "Week 4"), (12, "Week 12")]
    ]
    design = {"attributes": [{"key": "medication", "label": "Medication"}], "timepoints": timepoints}
    study = cast.make_study(design, name="Satisfaction with a medication (synthetic)", synthetic=True)
    began = timezone.now() - timedelta(weeks=12)
    participant = cast.make_participant(study, "N-014", start_date=began.date())
    changes = {0: numbered(1, 3, 4, 3), 4: {"q5": 2, "q6": 3}, 12: numbered(3, 6, 1, 1, 2, 3, 2) | {"q14": 4}}
    for weeks, changed in changes.items():
        with time_machine.travel(began + timedelta(weeks=weeks)):
            cast.complete(participant, "tsqm", cast.TSQM_MIXED | changed, f"week{weeks}", scored=False)

    page = read(participant)
    screenshot(page, "summary", scale="css", full_page=True, clip={"x": 30, "y": 170, "width": 1220, "height": 1262})
    # 7, 12 and 14 of 18; 10, 8 and 4 of 16.
    effectiveness = ["! 38.9", "66.7", "77.8", "+38.9 better beyond measurement error"]
    effectiveness[-1] += " +11.1 better from Week 4 within measurement error"
    side_effects = ["62.5", "50.0", "! 25.0", "−37.5 worse beyond measurement error"]
    side_effects[-1] += " −25.0 worse from Week 4 beyond measurement error"
    clinician.finds(page, {f"Effectiveness {PERCENT}": effectiveness, f"Side effects {PERCENT}": side_effects})
    page.set_viewport_size({"width": 320, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    axe(page)
