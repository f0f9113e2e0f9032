"""A visit with nothing left to ask is complete, whatever took the rest away."""

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.studies.designs import AssignmentDesign
from epro.studies.participants.details import change_details
from epro.studies.schedule.visits import mark_missed, reopen
from epro.studies.setup.grid import set_assignments
from tests import cast

pytestmark = pytest.mark.django_db
ARMS = [{"key": "usual", "name": "Usual care"}, {"key": "review", "name": "Review"}]


def half_way(arm=None):
    """Has answered TSQM, at a visit that also gives MTBQ: to everyone, or to this arm."""
    gives = [{"instrument": "tsqm"}, {"instrument": "mtbq", "arm": arm}]
    study = cast.make_study({"arms": ARMS, "timepoints": [{"key": "baseline", "name": "Baseline", "gives": gives}]})
    person = cast.make_participant(study)
    cast.complete(person, "tsqm", cast.TSQM_MIXED)
    assert person.visits.get().state == "started"
    return person


def give_only(study, instrument):
    gives = [AssignmentDesign(instrument=instrument)]
    set_assignments(actor=CONSOLE, study=study, key="baseline", gives=gives, confirmed=True)


def test_dropping_the_remaining_instrument_completes_the_visit():
    person = half_way()
    untouched = cast.make_participant(person.study)
    give_only(person.study, "tsqm")
    assert [each.visits.get().state for each in (person, untouched)] == ["complete", "pending"]
    assert Event.objects.get(action="visit.completed").detail.new == {"visit": "baseline", "state": "complete"}


def test_a_draft_of_a_dropped_instrument_keeps_the_visit_open():
    person = half_way()
    cast.start(person, "mtbq")
    give_only(person.study, "tsqm")
    assert person.visits.get().state == "started"


@pytest.mark.parametrize(("arm", "state"), [("usual", "complete"), ("review", "started")])
def test_an_arm_that_adds_nothing_completes_the_visit_that_waited_for_it(arm, state):
    person = half_way(arm="review")
    change_details(actor=CONSOLE, participant=person, details={"arm": person.study.arms.get(key=arm)})
    assert person.visits.get().state == state


def test_a_missed_visit_stays_missed_until_it_is_reopened():
    person = half_way()
    mark_missed(actor=CONSOLE, visits=[person.visits.get()], reason="Away")
    give_only(person.study, "tsqm")
    visit = person.visits.get()
    assert visit.state == "missed"
    reopen(actor=CONSOLE, visits=[visit], until=visit.closes_on, reason="Marked in error")
    assert person.visits.get().state == "complete"
