"""Made-up patients for each built-in instrument. Good and bad answers are read off the instruments by hand."""

from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.entry.sheets import DiarySheet, Sheet, enter_diary_sheets, enter_sheets
from epro.studies.models import Study
from epro.studies.setup.lifecycle import change_state
from tests import cast

VISITS = {"baseline": "Baseline", "week4": "Week 4", "week8": "Week 8"}


def q(numbers, value):
    return {f"q{number}": value for number in numbers}


def nine(prefix, value):
    return {f"{prefix}_{letter}": value for letter in "abcdefghi"}


def _ptss(pain, information, agreement, bother):
    plain = q([1, *range(12, 25), *range(46, 57), 58, 59, 60], agreement) | q([16, 57], 6 - agreement)
    return plain | q(range(2, 7), pain) | q(range(7, 12), information) | q(range(34, 46), bother) | {"q61": 0}


def ppmq(seven, five):
    return {f"q1{letter}": seven for letter in "abcdefgh"} | {f"q2{letter}": five for letter in "abcdefg"}


TSQM9 = [1, 2, 3, 9, 10, 11, 12, 13, 14]
MTBQ = [1, 2, 4, 5, 6, 7, 8, 11, 12, 13]
MTSM_BASELINE = nine("exp", 4) | nine("imp", 80)
# The answers of someone who is doing well, and of someone who is doing badly.
GOOD_AND_BAD = {
    "tsqm": (q(TSQM9, 6) | {"q4": 0, "q12": 5, "q13": 5}, q(range(1, 15), 2) | {"q4": 1}),
    "tsqm9": (q(TSQM9, 6) | {"q12": 5, "q13": 5}, q(TSQM9, 2)),
    "tsqm_vas": (q(TSQM9, 90) | {"q4": 0}, q(range(1, 15), 15) | {"q4": 1}),
    "ptss": (_ptss(2, 3, 1, 0), _ptss(9, 1, 4, 4)),
    "mtsm": (
        nine("out", 5) | nine("sat", 9) | {"sat_global": 9},
        nine("out", 2) | nine("sat", 2) | {"sat_global": 2},
    ),
    "ppmq": (ppmq(6, 5), ppmq(2, 2)),
    "mtbq": (q(MTBQ, 0) | {"q1": 1, "q2": 9}, q(MTBQ, 2) | {"q1": 4, "q6": 4}),
    "mtbq13": (q(range(1, 14), 0) | {"q1": 1}, q(range(1, 14), 2) | {"q3": 4}),
    "phq9": (q(range(1, 10), 0) | {"q3": 1, "q10": 0}, q(range(1, 9), 2) | {"q1": 3, "q9": 0, "q10": 2}),
    "midas": (q(range(1, 6), 0) | {"q1": 2, "qa": 3, "qb": 3}, q(range(1, 6), 9) | {"qa": 50, "qb": 8}),
    "pain_change": ({"direction": 1, "degree": 2}, {"direction": -1, "degree": 3}),
    "migraine_symptoms": (q(range(1, 16), 1), q(range(1, 16), 5) | {"q1": 7, "q2": 7}),
    "headache_diary": ({"pain_onset": 2, "pain_4h": 0}, {"pain_onset": 3, "pain_4h": 3}),
}


def study_of(*keys, key=None, diaries=(), parts_again=False, **fields):
    """A live study that gives these instruments at three visits. MTSM's baseline parts are given once."""

    def gives(instrument, visit):
        if instrument != "mtsm" or (parts_again and visit == "week8"):
            return {"instrument": instrument}
        parts = ["expectations", "importance"] if visit == "baseline" else ["outcomes", "satisfaction"]
        return {"instrument": instrument, "parts": parts}

    timepoints = [
        {"key": visit, "name": name, "offset": 4 * at, "unit": "weeks", "gives": [gives(each, visit) for each in keys]}
        for at, (visit, name) in enumerate(VISITS.items())
    ]
    design = {
        "timepoints": timepoints,
        "diaries": diaries,
        "attributes": [{"key": "medication", "label": "Medication"}],
    }
    study = cast.make_study(design, key=key or keys[0], live=False, synthetic=True, **fields)
    cast.cover_alerts(study)
    change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)
    return Study.objects.get(pk=study.pk)


def enrol(study, code, **fields):
    """Their last visit is due today."""
    return cast.make_participant(study, code, start_date=timezone.localdate() - timedelta(weeks=8), **fields)


def paper(participant, instrument, visit, answers, day=None):
    """A paper that was filled in on the visit's due date, unless `day` says otherwise."""
    visit = participant.visits.get(timepoint__key=visit)
    sheet = Sheet(visit_id=visit.pk, instrument=instrument, answers=answers, completed_on=day or visit.due_on)
    [response], _ = enter_sheets(actor=CONSOLE, study=participant.study, sheets=[sheet], reason="From paper")
    run_due()
    return response


def diary_paper(participant, days_ago, answers):
    day = timezone.localdate() - timedelta(days=days_ago)
    sheet = DiarySheet(participant_id=participant.pk, instrument="headache_diary", answers=answers, completed_on=day)
    [response], _ = enter_diary_sheets(actor=CONSOLE, study=participant.study, sheets=[sheet], reason="From paper")
    run_due()
    return response


def followed_up(study, code, instrument, *visits, **fields):
    """A participant with these answers, visit by visit. None is a visit with no answers."""
    participant = enrol(study, code, **fields)
    for at, (visit, answers) in enumerate(zip(VISITS, visits, strict=False)):
        if instrument == "headache_diary":
            diary_paper(participant, 28 * (2 - at), answers)
        elif answers is not None:
            paper(participant, instrument, visit, answers)
    return participant


def five_patients(instrument):
    """A study with one of each kind, by their codes. They are enrolled in an order that is not the caseload's."""
    good, bad = GOOD_AND_BAD[instrument]
    is_diary = instrument == "headache_diary"
    study = study_of("ppmq" if is_diary else instrument, key=instrument, diaries=[instrument] * is_diary)
    courses = {
        "well": [good, good, good],
        "recovering": [bad, bad, good],
        "partly": [good, good, dict([next(iter(good.items()))])],
        "poor": [bad, bad, bad],
        "falling": [good, good, bad],
    }
    return {
        code: followed_up(study, code, instrument, *[MTSM_BASELINE, *course[1:]] if instrument == "mtsm" else course)
        for code, course in courses.items()
    }
