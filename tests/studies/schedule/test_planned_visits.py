"""Which visits a participant gets, what they are called, and which count as follow-ups."""

from epro.audit.actors import CONSOLE
from epro.studies.schedule.visits import add_unscheduled
from tests import cast
from tests.studies.schedule.edges import FIRST_DAY, LAST_DAY, enrol


def timepoint(key, arm=None, **timing):
    return {"key": key, "name": key.title(), "gives": [{"instrument": "mtbq", "arm": arm}]} | timing


def test_a_timepoint_for_the_other_arm_is_passed_over_and_the_later_ones_kept(db):
    arms = [{"key": key, "name": key} for key in ("drug", "usual")]
    timepoints = [timepoint("baseline"), timepoint("dosing", "drug", offset=7), timepoint("final", offset=28)]
    study = cast.make_study({"arms": arms, "timepoints": timepoints})
    planned = {arm: [visit.key for visit in enrol(study, arm=arm).visits.all()] for arm in ("drug", "usual", None)}
    assert planned == {
        "drug": ["baseline", "dosing", "final"],
        "usual": ["baseline", "final"],
        None: ["baseline", "dosing", "final"],  # they may yet join that arm
    }


def test_every_visit_but_the_one_at_the_start_is_a_follow_up(db):
    twice = timepoint("check", occurrences=2, interval=20)
    study = cast.make_study({"timepoints": [twice, timepoint("morrow", offset=1)]})
    person, extra = enrol(study), {"due_on": FIRST_DAY, "closes_on": LAST_DAY, "reason": "Unwell"}
    add_unscheduled(actor=CONSOLE, participant=person, timepoint=study.timepoints.get(key="check"), **extra)
    assert [(visit.key, visit.name, visit.is_follow_up) for visit in person.visits.all()] == [
        ("check.1", "Check 1", False),
        ("check.u1", "Check (unscheduled 1)", True),
        ("morrow", "Morrow", True),
        ("check.2", "Check 2", True),
    ]
