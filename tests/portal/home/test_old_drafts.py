"""Drafts that a patient comes back to: diary entries that lapse, and answers older than their recall period."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.errors import Conflict
from epro.jobs.queue import run_due
from epro.jobs.registry import PERIODIC
from epro.operations.trail.verifying import verify
from epro.portal.entrance.handovers import hand_over
from epro.portal.tablet import tablet_path
from epro.responses.entry.answering import Lapsed, save_answers, start_diary_entry, submit
from epro.responses.entry.corrections import finalise_draft
from epro.responses.entry.draft_age import recall_period
from epro.responses.entry.fresh_starts import restart_draft
from epro.responses.timeline.loading import timelines_of
from epro.studies.models import Participant, Study
from epro.studies.participants.links import link_path
from instruments import library
from tests import cast
from tests.portal.home.test_home import HELP, asked
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db
DIARY = "headache_diary"
# 22:30 on 28 February in New York.
BEGUN = datetime(2027, 3, 1, 3, 30, tzinfo=UTC)
ALL_ZERO = {f"q{n}": 0 for n in range(1, 10)}


@pytest.fixture
def wait(time_machine):
    time_machine.move_to(BEGUN, tick=False)
    return lambda **time: time_machine.shift(timedelta(**time))


@pytest.fixture
def person(wait):
    """Has PHQ-9 due, and a diary."""
    person = asked(gives="phq9", diaries=[DIARY])
    Participant.objects.update(time_zone="America/New_York")
    person.visits.update(due_on=date(2027, 2, 28))
    return Participant.objects.get()


def diary(person):
    return Tab(f"{link_path(person)}diary/{DIARY}/")


def left_entry(person):
    """A tab at the second question of an entry."""
    return diary(person).forward().forward(pain_onset=3)


def entries(person):
    return list(person.responses.filter(visit=None).order_by("occurrence"))


def close_lapsed():
    PERIODIC["diaries.lapse"].handler()


def test_an_entry_says_when_it_was_begun_and_can_be_continued_for_a_day(person, wait):
    left_entry(person)
    wait(hours=23, minutes=59)
    for tab in (Tab(link_path(person)), Tab(link_path(person) + "?paused=1"), diary(person)):
        assert "28 February 2027 at 22:30. You can continue it until 1 March 2027 at 22:30." in tab.text
        assert "Start a new entry" in tab.text
    close_lapsed()
    tab.forward().forward(pain_4h=1)
    wait(minutes=30)  # past the day, but in the middle of a sitting
    assert "Thank you" in tab.forward().text
    assert [(each.answers, each.partial) for each in entries(person)] == [({"pain_onset": 3, "pain_4h": 1}, False)]


@pytest.mark.parametrize("closed_by_job", [False, True])
def test_two_attacks_three_weeks_apart_are_two_entries(person, wait, closed_by_job, signed_in):
    old_tab = left_entry(person)
    wait(days=21)
    if closed_by_job:
        close_lapsed()
    events = Event.objects.count()
    assert "Continue your entry" not in Tab(link_path(person)).text
    assert "That entry has closed" in Tab(old_tab.url).text
    assert "was not added" in old_tab.forward(pain_4h=0).text
    assert Event.objects.count() == events

    old_tab.forward().forward(pain_onset=1).forward(pain_4h=0).forward()
    run_due()
    first, second = entries(person)
    assert (first.answers, first.partial, first.completed_on) == ({"pain_onset": 3}, True, date(2027, 2, 28))
    assert first.submitted_at == first.saved_at == BEGUN
    assert (second.answers, second.completed_on) == ({"pain_onset": 1, "pain_4h": 0}, date(2027, 3, 21))
    assert (cast.scores(first)["improvement"], cast.scores(second)["improvement"]) == (None, 1)
    assert [list(each.responses) for each in timelines_of([person])[person.pk]] == [[first, second]]
    assert verify().problems == []
    clinician = signed_in(cast.make_user("clinician", person.study, "clinician"))
    assert "Left unfinished 28 Feb 2027" in clinician.get(f"/studies/study/participants/{person.pk}/summary/").text


@pytest.mark.parametrize("closed_by_job", [False, True])
def test_an_unsafe_answer_to_a_lapsed_entry_is_not_stored_but_alerts(wait, closed_by_job):
    person = asked(gives="mtbq", diaries=["phq9"])
    tab = Tab(f"{link_path(person)}diary/phq9/").forward()
    tab.answer(ALL_ZERO, until="q9")
    wait(days=2)
    if closed_by_job:
        close_lapsed()
    assert "help" not in tab.autosave(q9=0)
    assert HELP in tab.autosave(q9=2)["help"]
    assert ("q9" in person.responses.get().answers, person.alerts.get().is_open) == (False, True)


def test_the_actions_refuse_a_lapsed_entry(person, wait):
    left_entry(person).forward(pain_4h=1)
    [entry] = entries(person)
    wait(days=1)
    with pytest.raises(Lapsed):
        save_answers(actor=person.actor, response=entry, answers={"pain_4h": 0})
    with pytest.raises(Lapsed):
        submit(actor=person.actor, response=entry)
    assert start_diary_entry(actor=person.actor, participant=person, instrument=DIARY).occurrence == 2


def test_a_new_entry_can_be_started_at_once_and_only_once(person):
    left_entry(person)
    one, other = diary(person), diary(person)
    assert one.post({".another": "1"}).items == other.post({".another": "1"}).items == ["pain_onset"]
    assert [(each.answers, each.partial) for each in entries(person)] == [({"pain_onset": 3}, True), ({}, False)]


def test_an_old_diary_page_never_leads_into_an_entry_that_it_did_not_show(person, wait):
    offering_a_new_one = diary(person)
    left_entry(person)
    assert "You began an entry" in offering_a_new_one.forward().text
    wait(days=2)
    assert "That entry has closed" in offering_a_new_one.forward().text


def test_an_entry_that_lay_empty_begins_with_its_first_answer(person, wait):
    tab = diary(person).forward()
    wait(days=21)
    close_lapsed()
    tab.forward(pain_onset=2)
    wait(hours=4)
    tab.forward(pain_4h=1).forward()
    assert [each.answers for each in entries(person)] == [{"pain_onset": 2, "pain_4h": 1}]


def test_an_entry_with_only_a_skipped_question_is_no_attack(person, wait):
    assert diary(person).forward().forward().forward().items == ["pain_4h"]
    wait(days=2)
    close_lapsed()
    assert [(each.answers, each.is_submitted) for each in entries(person)] == [({}, False)]
    assert verify().problems == []


@pytest.mark.parametrize("change", [{"locked_at": BEGUN}, {"state": Study.State.CLOSED}])
def test_a_locked_or_closed_study_keeps_its_drafts(person, wait, change):
    left_entry(person)
    Study.objects.update(**change)
    wait(days=2)
    close_lapsed()
    assert not entries(person)[0].is_submitted


def test_a_paused_study_offers_nothing_in_a_lapsed_entrys_place(person, wait):
    tab = left_entry(person)
    Study.objects.update(state=Study.State.PAUSED)
    assert "Start a new entry" not in diary(person).text
    wait(days=2)
    assert "was not added" in tab.forward(pain_4h=1).text
    assert "Your diary" not in tab.text


def test_the_recall_period_is_the_newest_stated_or_a_fortnight():
    source = library.source("ptss")
    assert (recall_period("ptss").days, recall_period("mtbq").days) == (7, 14)
    for newer in (source, source.replace("recall_days: 7", "recall_days: 3"), source.replace("recall_days: 7", "")):
        publish(actor=CONSOLE, source=newer, name="ptss.yaml")
    assert recall_period("ptss").days == 3


def test_a_draft_past_its_recall_period_is_offered_afresh_from_every_address(person, wait):
    question = Tab.started(person).forward(q1=2).url
    base = question.partition("question/")[0]
    wait(days=14)
    assert "start again" not in Tab(link_path(person)).text
    assert Tab(question).items == ["q2"]
    wait(minutes=1)
    events = Event.objects.count()
    for url in (link_path(person), question, base, f"{base}review/"):
        tab = Tab(url)
        assert "You began this on 28 February 2027" in tab.text
    assert Event.objects.count() == events
    assert tab.forward().forward(q2=1).items == ["q3"]
    assert person.responses.get().answers == {"q1": 2, "q2": 1}
    wait(days=1)
    assert "start again" in Tab(question).text


def test_an_old_tabs_answer_is_saved_and_then_the_choice_is_put(person, wait):
    tab = Tab.started(person)
    tab.answer(ALL_ZERO, until="q9")
    wait(days=21)
    tab.forward(q9=2)
    assert "start again" in tab.text
    assert HELP in tab.text
    assert (person.responses.get().answers["q9"], person.alerts.count()) == (2, 1)


@pytest.mark.parametrize("on_tablet", [False, True])
def test_starting_again_empties_the_draft_and_keeps_the_trail_and_the_alert(person, wait, on_tablet, signed_in):
    Tab.started(person).answer(ALL_ZERO | {"q9": 2})
    wait(days=21)
    home = tablet_path(hand_over(actor=CONSOLE, visit=person.visits.get())) if on_tablet else link_path(person)
    tab, stale = Tab(home), Tab(home)
    assert tab.post({".again": "1"}).items == ["q1"]
    cleared = Event.objects.filter(action="answers.saved").latest("pk").detail
    assert (cleared.old["q9"], cleared.new, cleared.reason) == (2, {}, "Started again")
    clinician = signed_in(cast.make_user("clinician", person.study, "clinician"))
    assert clinician.get(f"/studies/study/alerts/{person.alerts.get().pk}/").status_code == 200

    tab.forward(q1=1)
    stale.post({".again": "1"})
    draft = person.responses.get()
    with pytest.raises(Conflict):
        restart_draft(actor=person.actor, response=draft, revision=draft.revision - 1)
    assert (draft.answers, draft.started_at) == ({"q1": 1}, timezone.now())
    tab.answer(ALL_ZERO)
    assert "Thank you" in tab.forward().text
    assert person.alerts.get().is_open
    assert verify().problems == []


def test_a_continued_draft_costs_a_question_no_more_queries(person, wait, client, django_assert_max_num_queries):
    def queries(tab, **answer):
        with django_assert_max_num_queries(100) as made:
            tab.forward(**answer)
        return len(made)

    usual = queries(Tab.started(person).forward(q1=0), q2=0)
    wait(days=21)
    assert queries(Tab.started(person), q3=0) == usual


def test_pausing_says_saved_only_if_something_is(person):
    tab, paused = Tab.started(person), link_path(person) + "?paused=1"
    assert "To come back, open the same link again." in Tab(paused).text
    assert "so far are saved" not in Tab(paused).text
    tab.forward(q1=0)
    assert "Your answers so far are saved. They have not been sent yet." in Tab(paused).text


def test_urgent_help_lasts_for_the_sitting_and_on_the_drafts_own_pages(person, wait):
    tab = Tab.started(person)
    tab.answer(ALL_ZERO | {"q9": 1})
    wait(minutes=59)
    assert HELP in Tab(link_path(person)).text
    wait(days=3)
    assert HELP not in Tab(link_path(person)).text + diary(person).text
    assert HELP in Tab.started(person).text
    thanks = tab.forward().url
    wait(minutes=59)
    assert HELP in Tab(thanks).text
    wait(minutes=1)
    assert HELP not in Tab(thanks).text


def test_the_thanks_tell_nothing_when_staff_close_the_draft(person, wait):
    tab = Tab.started(person)
    tab.answer(ALL_ZERO | {"q9": 1})
    wait(days=30)
    finalise_draft(actor=CONSOLE, response=person.responses.get(), reason="Abandoned")
    thanks = Tab(tab.url.replace("review", "thanks"))
    assert "Thank you" in thanks.text
    assert HELP not in thanks.text
