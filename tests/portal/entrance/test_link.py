"""What a patient's link opens, and what it does not."""

from datetime import date

import pytest
import time_machine

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.responses.models import Response
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.links import link_path, replace_link
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal.every_type import study_of
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db


def test_the_welcome_says_who_is_asking_and_how_long_it_takes(participant):
    tab = Tab(link_path(participant))
    for words in ("Test Trials Unit", "Test study tsqm", "About 5 minutes", "Examplamide"):
        assert words in tab.text
    assert cast.NORTH.contact in tab.html
    assert "no-store" in tab.reply["Cache-Control"]
    assert "noindex" in tab.reply["X-Robots-Tag"]


def test_fetching_changes_nothing(participant, client):
    trail = Event.objects.filter(participant_id=participant.pk)
    events = trail.count()
    assert client.get(link_path(participant)).status_code == client.head(link_path(participant)).status_code == 200
    assert (Response.objects.count(), trail.count()) == (0, events)
    tab = Tab.started(participant)
    tab.answer(TSQM_MIXED)
    before = Response.objects.values().get(), trail.count()
    for url in (*tab.links, tab.url, tab.url.replace("review", "thanks"), f"{tab.links[0]}&q1=1&.go=clear"):
        assert "Thank you" not in Tab(url).text
    assert (Response.objects.values().get(), trail.count()) == before


def test_the_link_resumes_at_the_first_open_question_in_any_browser(participant):
    Tab.started(participant).answer(TSQM_MIXED, until="q6")
    tab = Tab(link_path(participant))
    assert "Your answers so far are saved" in tab.text
    assert tab.forward().items == ["q6"]


def test_wrong_revoked_and_borrowed_links_get_one_plain_page(study, participant, client):
    revoked, other = Tab.started(participant).url, cast.make_participant(study)
    borrowed = revoked.replace(link_path(participant), link_path(other))
    replace_link(actor=CONSOLE, participant=participant, reason="Lost phone")
    urls = ["/p/nothing/", f"/p/{'a' * 40}/", link_path(participant), revoked, borrowed]
    replies = [send(url) for url in urls for send in (client.get, lambda url: client.post(url, {"q1": 1}))]
    assert {(reply.status_code, reply.content) for reply in replies} == {(404, replies[0].content)}
    assert b"This link does not work" in replies[0].content
    assert participant.responses.get().answers == {}


def test_the_next_questionnaire_is_offered_after_the_thanks():
    participant = cast.make_participant(study_of("tsqm9", "mtbq"))
    tab = Tab(link_path(participant))
    assert "There are 2 questionnaires" in tab.text
    stale = Tab(tab.url)
    tab.forward().answer(TSQM_MIXED)
    assert "There is 1 more questionnaire" in tab.forward().text
    assert not stale.forward().items
    tab.forward().answer({})
    assert "You can close this page" in tab.forward().text
    assert "already received" in Tab(link_path(participant)).text
    assert participant.responses.submitted().count() == 2


def test_the_same_instrument_starts_empty_at_the_next_visit():
    with time_machine.travel("2027-01-04 12:00Z"):
        participant = cast.make_participant(cast.make_study("mtbq"), start_date=date(2027, 1, 4))
        cast.complete(participant, "mtbq", {"q1": 3})
        assert "opens on 4 October 2027" in Tab(link_path(participant)).text
    with time_machine.travel("2027-10-04 12:00Z"):
        tab = Tab.started(participant)
        assert (tab.items, tab.values.get("q1")) == (["q1"], None)
        tab.forward(q1=1)
    assert [response.answers["q1"] for response in participant.responses.order_by("pk")] == [3, 1]


def test_two_open_visits_are_told_apart():
    with time_machine.travel("2027-01-04 12:00Z"):
        participant = cast.make_participant(cast.make_study("mtbq"), start_date=date(2027, 1, 4))
        Tab.started(participant)
    with time_machine.travel("2027-10-04 12:00Z"):
        text = Tab(link_path(participant)).text
    first, second = (text.index(f"– {visit.name}") for visit in participant.visits.all())
    assert first < second


def test_a_draft_can_be_finished_after_its_window_but_not_begun():
    with time_machine.travel("2027-01-04 12:00Z"):
        study = cast.make_study()
        begun, idle = (cast.make_participant(study, start_date=date(2027, 1, 4)) for _ in range(2))
        tab, welcome = Tab.started(begun), Tab(link_path(idle))
    with time_machine.travel("2027-06-01 12:00Z"):
        tab.answer(TSQM_MIXED)
        tab.forward()
        assert "Nothing to answer" in welcome.forward().text
    assert Response.objects.get().late


@pytest.mark.parametrize(
    ("model", "change"),
    [(Participant, {"status": "withdrawn"}), (Study, {"state": "closed"}), (Visit, {"state": "missed"})],
)
def test_a_draft_that_has_been_closed_shows_and_takes_no_answers(participant, model, change):
    tab = Tab.started(participant)
    url = tab.url
    model.objects.update(**change)
    assert "Nothing to answer" in Tab(url).text
    assert "Nothing to answer" in tab.forward(q1=1).text
    assert participant.responses.get().answers == {}
