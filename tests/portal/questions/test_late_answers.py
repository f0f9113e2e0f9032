"""An answer that waited for a connection replaces nothing newer, and is never ignored if it suggests a risk."""

import pytest

from epro.responses.entry.answering import save_answers
from epro.studies.models import Participant, Visit
from tests import cast
from tests.portal.every_type import asked
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db

AN_HOUR = {".age": 3_600_000}


@pytest.fixture
def person(db):
    person = asked("phq9")
    save_answers(actor=person.actor, response=cast.start(person, "phq9"), answers={f"q{n}": 0 for n in range(1, 9)})
    return person


def item_9(person):
    return person.responses.get().answers.get("q9", "not reached")


@pytest.mark.parametrize("age", ["3600000", "0", "-5", "soon", "9" * 400])
def test_it_is_stored_and_alerts_if_nothing_newer_has_come(person, age):
    reply = Tab.started(person).autosave(**{"q9": 2, ".age": age})
    assert "crisis line" in reply["help"]
    assert (item_9(person), person.alerts.count()) == (2, 1)


def test_it_does_not_replace_a_newer_choice_to_leave_the_question_out(person):
    waiting = Tab.started(person)
    Tab(waiting.url).forward().forward()
    assert "notice=changed" in waiting.autosave(**AN_HOUR, q9=2)["location"]
    assert (item_9(person), person.alerts.count()) == (None, 1)


def test_it_does_not_replace_a_newer_answer_that_happens_to_be_the_one_its_page_showed(participant):
    waiting = Tab.started(participant).forward(q1=1).back()
    Tab(waiting.url).forward(q1=7).back().forward(q1=1)
    assert "location" in waiting.autosave(**AN_HOUR, q1=4)
    assert participant.responses.get().answers == {"q1": 1}
    assert "seen" in waiting.autosave(**{"q1": 4, ".age": 0})


def test_its_own_earlier_post_whose_reply_was_lost_is_not_newer(participant):
    waiting = Tab.started(participant)
    waiting.autosave(q1=3)
    waiting.autosave(**AN_HOUR | {"q1": 4, ".sent": "q1=3"})
    assert participant.responses.get().answers == {"q1": 4}


CLOSINGS = {
    "answered elsewhere": lambda person, url: Tab(url).forward(q9=0),
    "submitted": lambda person, url: Tab(url).forward(q9=0).forward(),
    "visit missed": lambda person, url: person.visits.update(state=Visit.State.MISSED, missed_reason="Away"),
    "study closed": lambda person, url: type(person.study).objects.update(state="closed"),
    "study locked": lambda person, url: type(person.study).objects.update(locked_at=person.enrolled_at),
}


@pytest.mark.parametrize("closing", CLOSINGS)
@pytest.mark.parametrize(("post", "alerts"), [({"q9": 3}, 1), ({"q9": 0, ".sent": "q9=3"}, 1), ({"q9": 0}, 0)])
def test_where_it_cannot_be_stored_it_still_alerts_once(person, closing, post, alerts):
    waiting = Tab.started(person)
    CLOSINGS[closing](person, waiting.url)
    before = item_9(person)
    for _ in range(2):
        assert ("help" in waiting.autosave(**AN_HOUR | post)) == bool(alerts)
    assert item_9(person) == before
    assert [alert.facts[0]["value"] for alert in person.alerts.all()] == [3] * alerts


def test_someone_who_withdrew_their_data_raises_no_alert(person):
    waiting = Tab.started(person)
    Participant.objects.update(status=Participant.Status.WITHDRAWN, data_withdrawn=True)
    waiting.autosave(**AN_HOUR, q9=3)
    assert not person.alerts.exists()


@pytest.mark.parametrize("meant", [3, 5])
def test_a_post_that_was_given_up_on_does_not_undo_the_one_sent_in_its_place(participant, meant):
    tab = Tab.started(participant).forward(q1=3).back()
    assert "seen" in tab.autosave(q1=meant, **{".sent": "q1=7", ".stamp": "1000:20000"})
    for stamp in ("1000:0", "1000:19999"):
        assert "location" in tab.autosave(q1=7, **{".sent": f"q1={meant}", ".stamp": stamp})
    assert participant.responses.get().answers == {"q1": meant}
    Tab(tab.url).autosave(q1=2, **{".stamp": "500:0"})
    assert participant.responses.get().answers == {"q1": 2}
