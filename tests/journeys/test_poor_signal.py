"""Answers given with no connection, and the urgent help that cannot wait for one."""

import pytest
from playwright.sync_api import expect

from epro.audit.actors import CONSOLE
from epro.portal.entrance.handovers import hand_over
from epro.portal.tablet import tablet_path
from epro.responses.entry.answering import save_answers
from epro.studies.models import Text
from epro.studies.participants.links import link_path
from tests import cast
from tests.journeys import patient
from tests.journeys.phone import enlarge_text, next_button, on_device, option, settle, tap_and_save
from tests.portal.every_type import asked
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db(transaction=True)

FIRST_EIGHT = {f"q{number}": 1 for number in range(1, 9)}
HELP, UNTOLD = "Ring the North crisis line.", "Nobody has been told yet"
PLACES = """() => [...document.querySelectorAll("main :is(.option, .button)")].map((each) => {
  return each.getBoundingClientRect().y;
})"""


@pytest.fixture
def person(transactional_db):
    """Someone who has reached PHQ-9's item 9."""
    person = asked("phq9")
    save_answers(actor=person.actor, response=cast.start(person, "phq9"), answers=FIRST_EIGHT)
    return person


def item_9(person):
    return person.responses.get().answers.get("q9", "not reached")


def answer_offline_and_close(page, person, *codes):
    """Returns the address of the question, and a new tab of the same browser, which has a connection."""
    patient.start(page, link_path(person))
    address = page.url
    page.route("**/question/*", lambda route: route.abort())
    for code in codes:
        option(page, code).tap()
    expect(page.get_by_text("Waiting for a connection.")).to_be_visible()
    page.goto("about:blank")
    return address, page.context.new_page()


def come_back(page, address):
    page.goto(address)
    settle(page)


@pytest.mark.parametrize("help_text", [HELP, HELP + " We are open day and night." * 12], ids=["short", "long"])
@pytest.mark.parametrize("offline", [False, True])
def test_p2_urgent_help_comes_into_view_and_nothing_moves(person, small, axe, offline, help_text):
    Text.objects.update(body=help_text)
    patient.start(small, link_path(person))
    before = small.evaluate(PLACES)
    small.context.set_offline(offline)
    option(small, 3).tap()
    if offline:
        expect(small.get_by_text(UNTOLD)).to_be_in_viewport()
    else:
        settle(small)
    expect(small.get_by_text(HELP)).to_be_in_viewport()
    assert small.evaluate(PLACES) == before
    for control in (*small.locator(".option").all(), next_button(small)):
        control.tap(trial=True)
    assert small.evaluate(PLACES) == before
    axe(small)

    small.context.set_offline(False)
    patient.forward(small)
    expect(small.locator("#urgent-help > *")).to_be_focused()
    expect(small.get_by_text(UNTOLD)).to_have_count(0)
    assert (item_9(person), person.alerts.count()) == (3, 1)


def test_p4_an_answer_that_calls_for_no_help_gets_none(person, small):
    patient.start(small, link_path(person))
    small.context.set_offline(True)
    option(small, 0).tap()
    expect(small.get_by_text("Waiting for a connection.")).to_be_in_viewport()
    expect(small.get_by_text(HELP)).to_have_count(0)


def test_p4_a_request_that_hangs_is_no_reason_to_think_that_anyone_knows(person, small):
    patient.start(small, link_path(person))
    held = []
    small.route("**/question/*", lambda route: held.append(route))
    option(small, 2).tap()
    expect(small.get_by_text(UNTOLD)).to_be_visible()
    held[0].continue_()
    expect(small.get_by_text(UNTOLD)).to_have_count(0)
    expect(small.get_by_text(HELP)).to_be_visible()


@pytest.mark.parametrize("returns_to", ["the link", "the question"])
def test_p4_an_answer_is_sent_on_return_and_then_forgotten(person, small, returns_to):
    address, page = answer_offline_and_close(small, person, 2)
    assert item_9(person) == "not reached"
    come_back(page, link_path(person) if returns_to == "the link" else address)
    assert (item_9(person), person.alerts.count()) == (2, 1)
    expect(page.get_by_text(HELP)).to_be_in_viewport()
    assert on_device(page) == "{}"


def test_the_home_page_does_not_say_saved_while_an_answer_waits(person, small):
    _, page = answer_offline_and_close(small, person, 0)
    held = []
    page.route("**/question/*", lambda route: held.append(route))
    page.goto(link_path(person))
    saved = page.get_by_text("Your answers so far are saved.")
    expect(saved).to_be_hidden()
    while not held:
        page.evaluate("0")  # lets Playwright deliver the request
    held[0].continue_()
    expect(saved).to_be_visible()
    assert item_9(person) == 0


def test_an_answer_changed_before_it_could_be_sent_still_alerts(person, small):
    _, page = answer_offline_and_close(small, person, 1, 3, 0)
    come_back(page, link_path(person))
    assert item_9(person) == 0
    assert [facts[0]["value"] for facts in person.alerts.get().covered] == [1, 3]


@pytest.mark.parametrize("submitted", [False, True])
def test_a_waiting_answer_overwrites_nothing_and_still_alerts(person, small, submitted):
    address, page = answer_offline_and_close(small, person, 3)
    elsewhere = Tab(address).forward(q9=0)
    if submitted:
        elsewhere.forward(q10=0).forward()
    come_back(page, link_path(person))
    assert (item_9(person), person.alerts.get().facts[0]["value"]) == (0, 3)
    expect(page.get_by_text("was not used")).to_be_visible()
    expect(page.get_by_text(HELP)).to_be_in_viewport()
    assert on_device(page) == "{}"


def test_what_waits_is_kept_apart_for_each_link_without_the_link_and_for_a_day(person, small):
    _, page = answer_offline_and_close(small, person, 2)
    come_back(page, link_path(cast.make_participant(person.study)))
    kept, token = on_device(page), link_path(person).split("/")[2]
    assert "q9=2" in kept
    assert not any(token[start : start + 8] in kept for start in range(len(token) - 7))
    assert item_9(person) == "not reached"

    page.add_init_script("const now = Date.now; Date.now = () => now() + 24 * 3600 * 1000")
    come_back(page, link_path(person))
    assert (item_9(person), on_device(page)) == ("not reached", "{}")


def test_nothing_waits_on_the_clinics_tablet_which_still_shows_help(person, small):
    patient.start(small, tablet_path(hand_over(actor=CONSOLE, visit=person.visits.get())))
    small.context.set_offline(True)
    option(small, 2).tap()
    expect(small.get_by_text(UNTOLD)).to_be_visible()
    assert on_device(small) == "{}"
    small.context.set_offline(False)
    patient.forward(small)
    assert item_9(person) == 2


def test_a_tablet_handed_back_with_no_signal_is_blank_and_then_sends_its_answer_and_closes(person, small):
    address = tablet_path(hand_over(actor=CONSOLE, visit=person.visits.get()))
    patient.start(small, address)
    small.context.set_offline(True)
    option(small, 2).tap()
    expect(small.get_by_text(UNTOLD)).to_be_visible()
    small.get_by_role("button", name="Stop and hand back").tap()
    expect(small.locator("main")).to_have_count(0)
    expect(small.get_by_text("Waiting for a connection.")).to_be_visible()
    assert HELP not in small.content()
    small.context.set_offline(False)
    expect(small.locator("main")).to_be_visible()
    assert (item_9(person), small.goto(address).status) == (2, 410)


def test_a_browser_that_refuses_storage_still_saves(person, small):
    for name in ("localStorage", "sessionStorage"):
        small.add_init_script(f"Object.defineProperty(window, '{name}', {{get() {{ throw new Error('No') }} }})")
    patient.start(small, link_path(person))
    tap_and_save(small, 0)
    patient.forward(small)
    assert (item_9(person), patient.items_shown(small)) == (0, ["q10"])


def test_p9_with_large_text_and_no_signal_the_question_stays_usable(participant, small):
    enlarge_text(small)
    patient.start(small, link_path(participant))
    small.context.set_offline(True)
    option(small, 3).tap()
    notice = small.get_by_text("Waiting for a connection.")
    expect(notice).to_be_in_viewport(ratio=1)
    assert notice.bounding_box()["height"] <= 640 / 5
    option(small, 6).tap()
    next_button(small).tap()
    small.context.set_offline(False)
    expect(small.get_by_text("Question 2 of 14")).to_be_visible()
    assert participant.responses.get().answers == {"q1": 6}


@pytest.mark.parametrize("then", ["retry", "reload", "home"])
def test_a_slip_whose_post_arrives_after_its_correction_is_not_stored(person, small, then):
    patient.start(small, link_path(person))
    tap_and_save(small, 2)
    held = []
    small.route("**/question/*", lambda route: (held.append(route.request), route.abort()))
    option(small, 0).tap()
    expect(small.get_by_text("Waiting for a connection.")).to_be_visible()
    option(small, 2).tap()
    address = link_path(person) if then == "home" else small.url
    if then != "retry":
        small.goto("about:blank")
    small.unroute("**/question/*")
    if then != "retry":
        small.goto(address)
    settle(small)
    late = small.request.post(held[0].url, data=held[0].post_data, headers=held[0].headers)
    assert ("q9=0" in held[0].post_data, late.ok, item_9(person)) == (True, True, 2)


@pytest.mark.parametrize("first_post", ["tap", "next"])
def test_help_is_left_to_be_read_when_the_questionnaire_was_sent_elsewhere(person, small, first_post):
    patient.start(small, link_path(person))
    Tab(small.url).forward(q9=0).forward(q10=0).forward()
    if first_post == "tap":
        option(small, 3).tap()
    else:
        option(small, 3).locator("input").evaluate("(input) => (input.checked = true)")
        next_button(small).tap()
    expect(small.get_by_text("was not used")).to_be_visible()
    expect(small.get_by_text(HELP)).to_be_in_viewport()
    patient.forward(small)
    expect(small.get_by_role("heading", name="Answers already received")).to_be_visible()
    assert (item_9(person), person.alerts.count()) == (0, 1)


def test_p9_help_that_fills_the_screen_says_that_more_follows(person, small):
    Text.objects.update(body=HELP * 8)
    enlarge_text(small)
    patient.start(small, link_path(person))
    tap_and_save(small, 3)
    patient.forward(small)
    expect(small.locator("h1")).not_to_be_in_viewport()
    expect(small.get_by_text("More below")).to_be_in_viewport(ratio=1)
