from datetime import date, timedelta

import pytest
from django.test import Client
from django.utils import timezone

from epro.audit.models import Event
from epro.studies.participants.links import link_path
from epro.studies.staff.record_address import record_url
from tests import cast
from tests.portal.tab import Tab

QUESTION = "What is your date of birth?"
RIGHT = {".birth_day": "27", ".birth_month": "3", ".birth_year": "1950"}
WRONG = RIGHT | {".birth_day": "28"}


@pytest.fixture
def study(db):
    return cast.make_study(asks_birth_date=True)


@pytest.fixture
def person(study):
    return cast.make_participant(study, name="Test Patient", birth_date=date(1950, 3, 27))


@pytest.fixture
def tab(person):
    return Tab(link_path(person), Client(enforce_csrf_checks=True))


def test_the_link_alone_shows_and_changes_nothing(person, tab):
    response = cast.start(person, "tsqm")
    for page in ("", "results/", "consent.pdf", "questionnaires.ics", f"{response.pk}/question/?id=q1"):
        assert QUESTION in tab.get(link_path(person) + page).text
        assert "Test Patient" not in tab.html
    assert QUESTION in tab.forward(q1=3).text
    assert person.responses.get().answers == {}


def test_the_right_date_opens_one_patient_in_one_browser(study, person, tab):
    twin = cast.make_participant(study, birth_date=person.contact.birth_date)
    assert QUESTION not in tab.post(RIGHT).text
    assert tab.client.cookies["epro_checked"]["path"] == link_path(person)
    assert QUESTION in Tab(link_path(person)).text
    assert QUESTION in Tab(link_path(twin), tab.client).text  # this client sends every cookie, whatever its path


@pytest.mark.parametrize(("hours", "saved_at_once"), [(1, True), (13, False)])
def test_an_expired_token_loses_no_answer(person, tab, time_machine, hours, saved_at_once):
    tab.post(RIGHT).forward()
    time_machine.move_to(timezone.now() + timedelta(hours=hours))
    assert QUESTION in tab.forward(q1=3).text
    assert bool(person.responses.get().answers) == saved_at_once
    tab.post(WRONG)
    assert tab.post(RIGHT).items == ["q2"]
    assert person.responses.get().answers == {"q1": 3}


def test_an_expired_token_brings_no_page_with_the_answers_reply(person, tab, time_machine):
    assert tab.post(RIGHT).forward().ahead(q1=3).endswith("id=q2")
    time_machine.move_to(timezone.now() + timedelta(hours=1))
    assert tab.ahead(q1=3) is None


def test_five_wrong_dates_block_the_link_until_staff_lift_it(study, person, tab, staff, signed_in):
    for slip in ({".birth_year": "50"}, {".birth_month": "March"}, {".birth_day": "9" * 30}):
        assert "in numbers" in tab.post(RIGHT | slip).text
    assert ["too many tries" in tab.post(WRONG).text for _ in range(5)] == [False] * 4 + [True]
    assert "too many tries" in tab.post(RIGHT).text

    coordinator = signed_in(staff.coordinator)
    assert "Lift the block" in coordinator.get(record_url(person)).text
    assert "Lift the block" not in coordinator.post(f"{record_url(person)}link/unblock/", follow=True).text
    assert QUESTION not in tab.post(RIGHT).text
    events = Event.objects.filter(action__startswith="link.").order_by("pk")
    assert [event.action for event in events] == ["link.blocked", "link.unblocked"]


def test_someone_with_no_date_of_birth_is_let_in_and_staff_are_told(participant, staff, signed_in):
    assert Tab.started(participant).items == ["q1"]
    assert "opens without asking" in signed_in(staff.coordinator).get(record_url(participant)).text
