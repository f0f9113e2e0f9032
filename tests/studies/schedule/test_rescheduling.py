from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.studies.models import Participant, Visit
from epro.studies.schedule.rescheduling import plan, replan
from epro.studies.schedule.windows import timepoints_of
from tests import cast

pytestmark = pytest.mark.django_db
MONTHLY = {"key": "monthly", "name": "Month", "unit": "months", "occurrences": 3, "interval": 1, "window_days": 5}


@pytest.fixture
def person():
    study = cast.make_study({"timepoints": [MONTHLY | {"gives": [{"instrument": "mtbq"}]}]})
    return cast.make_participant(study, start_date=date(2027, 1, 15))


def dates(person):
    return [str(visit.due_on) for visit in person.visits.all()]


def test_a_new_start_date_moves_visits_and_wakes_the_scheduler(person):
    person.visits.update(review_at=None)
    Participant.objects.update(start_date=date(2027, 1, 31))
    replan(actor=CONSOLE, participants=[person], reason="Typing error")
    assert dates(person) == ["2027-01-31", "2027-02-28", "2027-03-31"]
    assert person.visits.last().closes_on == date(2027, 4, 5)
    assert not person.visits.filter(review_at=None).exists()
    assert Event.objects.filter(action="visit.moved", participant_id=person.pk).count() == 3


@pytest.mark.parametrize(
    "mark", [{"state": "complete"}, {"state": "started"}, {"state": "missed"}, {"moved": True}, {"unscheduled": True}]
)
def test_a_touched_visit_is_neither_moved_nor_removed(person, mark):
    person.visits.update(**mark)
    before = list(person.visits.values())
    person.study.timepoints.update(offset=1, occurrences=2)
    replan(actor=CONSOLE, participants=[person])
    assert list(Visit.objects.filter(pk__in=[row["id"] for row in before]).values()) == before


def test_a_visit_with_a_response_outlives_its_place_in_the_schedule(person):
    cast.start(person, "mtbq", "monthly")
    person.visits.update(state="pending")
    person.study.timepoints.get().assignments.all().delete()
    replan(actor=CONSOLE, participants=[person])
    assert dates(person) == ["2027-01-15"]
    assert Event.objects.filter(action="visit.removed").count() == 2


def test_a_plan_changes_nothing_and_takes_the_same_queries_for_more_people(person, django_assert_num_queries):
    people = [person, *(cast.make_participant(person.study, start_date=date(2027, 1, 15)) for _ in range(4))]
    person.study.timepoints.update(occurrences=4)
    timepoints = timepoints_of(person.study)
    with django_assert_num_queries(2):
        changes = [(change.effect, change.new.due_on) for change in plan(people, timepoints)]
    assert changes == [("added", date(2027, 4, 15))] * 5
    assert Visit.objects.count() == 15


def test_a_clinician_may_not_replan(person):
    with pytest.raises(PermissionDenied):
        replan(actor=cast.make_user("clinician", person.study, "clinician").actor, participants=[person])
