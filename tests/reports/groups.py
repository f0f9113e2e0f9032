"""Small studies with scores that are easy to work out."""

from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.entry.answering import save_answers, start_diary_entry, submit
from epro.studies.models import Study
from epro.studies.setup.lifecycle import change_state
from tests import cast

ARMS = [{"key": "zebra", "name": "Zebramab"}, {"key": "quagga", "name": "Quaggazole"}]


def trial(*instruments, key="trial", arms=ARMS, diaries=(), **fields):
    """Two sites, and a visit at `week0`, `week1` and `week2`."""
    gives = [{"instrument": instrument} for instrument in instruments]
    timepoints = [
        {"key": f"week{week}", "name": name, "offset": week, "unit": "weeks", "gives": gives}
        for week, name in enumerate(["Baseline", "Week 1", "Week 2"])
    ]
    design = {"arms": arms, "timepoints": timepoints, "diaries": diaries}
    study = cast.make_study(design, key=key, sites=(cast.NORTH, cast.SOUTH), live=False, synthetic=True, **fields)
    cast.cover_alerts(study)
    return change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)


def answered(study, instrument, *visits, **fields):
    """A participant who gave these answers, week by week. None is a visit missed."""
    participant = cast.make_participant(study, start_date=timezone.localdate() - timedelta(weeks=2), **fields)
    for week, answers in enumerate(visits):
        if answers is not None:
            cast.complete(participant, instrument, answers, f"week{week}")
    return participant


def diary_entry(participant, instrument, answers):
    response = start_diary_entry(actor=participant.actor, participant=participant, instrument=instrument)
    shown = response.flow(dict.fromkeys(response.definition.questions) | answers).answers
    save_answers(actor=participant.actor, response=response, answers=shown)
    submit(actor=participant.actor, response=response)
    run_due()


def _adding_up_to(total, numbers, most):
    return {f"q{number}": min(max(total - most * at, 0), most) for at, number in enumerate(numbers)}


def phq9(total, q9=0):
    return _adding_up_to(total - q9, range(1, 9), 3) | {"q9": q9}


def mtbq(total):
    """Scores 2.5 times the total."""
    return _adding_up_to(total, [1, 2, 4, 5, 6, 7, 8, 11, 12, 13], 4)
