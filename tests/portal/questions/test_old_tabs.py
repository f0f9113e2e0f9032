"""Old tabs, repeated posts and lost replies: nothing is overwritten unseen, and nothing is done twice."""

import pytest

from epro.jobs.models import Job
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal import every_type
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("post", [{"q1": 2}, {}, {"q1": 2, ".go": "back"}, {".go": "clear"}, {"q1": 2, ".seen": "["}])
def test_an_old_tab_is_told_of_a_newer_answer_and_may_then_change_it(participant, post):
    old = Tab.started(participant)
    Tab(old.url).forward(q1=6)
    assert "changed in another window" in old.post(post).text
    assert old.values["q1"] == ["6"]
    assert participant.responses.get().answers == {"q1": 6}
    assert old.forward(q1=2).items == ["q2"]
    assert participant.responses.get().answers == {"q1": 2}


def test_an_old_tabs_other_answers_are_still_saved():
    participant = every_type.participant(section_per_page=True)
    old = Tab.started(participant).forward(pain=0)
    Tab(old.url).forward(health=10)
    assert "changed in another window" in old.forward(health=90, weight=80).text
    assert participant.responses.get().answers == {"pain": 0, "health": 10, "weight": 80}


def test_the_same_answer_twice_is_no_conflict(participant):
    first = Tab.started(participant)
    second = Tab(first.url)
    assert first.forward(q1=6).items == second.forward(q1=6).items == ["q2"]


def test_an_old_tab_cannot_answer_a_question_that_no_longer_applies(participant):
    old = Tab.started(participant)
    old.answer(TSQM_MIXED, until="q5")
    Tab(old.url).back().forward(q4=0)
    assert "out of date" in old.forward(q5=1).text
    assert old.items == ["q9"]
    assert "q5" not in participant.responses.get().answers


def test_an_old_review_does_not_send_answers_that_it_never_showed(participant):
    old = Tab.started(participant)
    old.answer(TSQM_MIXED)
    Tab(old.url).change("q1").forward(q1=1)
    assert "changed in another window" in old.forward().text
    assert not participant.responses.get().is_submitted
    assert "Thank you" in old.forward().text


def test_after_sending_every_address_says_received_and_changes_nothing(participant):
    question = Tab.started(participant)
    first = Tab(question.url)
    first.answer(TSQM_MIXED)
    addresses = [question.url, first.url, first.url.removesuffix("review/")]
    second = Tab(first.url)
    first.forward()
    for tab in (second.forward(), question.forward(q1=1), *map(Tab, addresses)):
        assert "already received" in tab.text
        assert "atisfied" not in tab.html
    assert participant.responses.get().answers == TSQM_MIXED
    assert Job.objects.count() == 1


def test_saving_as_given_does_not_make_next_a_conflict(participant):
    tab = Tab.started(participant)
    seen = tab.autosave(q1=3)["seen"]
    assert participant.responses.get().answers == {"q1": 3}
    assert tab.post({"q1": 4, ".seen": seen}).items == ["q2"]


def test_a_save_whose_reply_was_lost_is_not_taken_for_another_windows(participant):
    tab = Tab.started(participant)
    tab.autosave(q1=3)
    assert tab.post({"q1": 4, ".sent": "q1=3"}).items == ["q2"]
    assert participant.responses.get().answers == {"q1": 4}


@pytest.mark.parametrize(("later", "stored"), [(199, 4), (200, 3)])
def test_only_the_last_200_lost_saves_are_read_and_an_earlier_one_is_a_conflict(participant, later, stored):
    tab = Tab.started(participant)
    tab.autosave(q1=3)
    tab.post({"q1": 4, ".sent": ["q1=3", *["q1=5"] * later]})
    assert ("changed in another window" in tab.text) == (stored == 3)
    assert participant.responses.get().answers == {"q1": stored}


def test_two_patients_in_one_browser_change_only_their_own_records(study, participant, client):
    other = cast.make_participant(study)
    mine, theirs = Tab.started(participant), Tab.started(other)
    mine.client = theirs.client = client
    mine.forward(q1=1)
    theirs.forward(q1=7)
    assert [each.responses.get().answers for each in (participant, other)] == [{"q1": 1}, {"q1": 7}]
    assert not client.cookies
