"""The page that comes with an answer's reply, and what a finger, a screen reader and another tab make of it."""

import pytest
from playwright.sync_api import expect

from epro.studies.participants.links import link_path
from tests.cast import TSQM_MIXED
from tests.journeys import patient
from tests.journeys.phone import middle, next_button, option, settle, tap_and_save
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db(transaction=True)


def stored(participant):
    return participant.responses.get().answers


@pytest.mark.parametrize("reads_first", [True, False])
def test_a_question_takes_one_request(participant, small, reads_first):
    patient.start(small, link_path(participant))
    small.wait_for_load_state()
    requests = []
    small.on("request", lambda request: requests.append(request.method))
    patient.answer(small, TSQM_MIXED, on_page=settle if reads_first else None)
    assert requests == ["POST"] * 14
    assert stored(participant) == TSQM_MIXED


def test_next_needs_no_network_and_the_page_is_announced_but_not_counted_as_reached(participant, small, axe):
    patient.start(small, link_path(participant))
    tap_and_save(small, 5)
    small.context.set_offline(True)
    next_button(small).tap()
    expect(small).to_have_title("Question 2 of 14 – How well it works")
    heading = small.get_by_role("heading", level=1)
    expect(heading).to_be_focused()
    assert heading.get_attribute("aria-describedby") == "position reminder"
    assert small.url.endswith("?id=q2")
    assert stored(participant) == {"q1": 5}
    axe(small)
    small.context.set_offline(False)
    small.reload()
    assert patient.items_shown(small) == ["q2"]
    small.go_back()
    expect(small.locator("[name=q1][value='5']")).to_be_checked()
    small.go_forward()
    expect(small.get_by_text("Question 2 of 14")).to_be_visible()


@pytest.mark.parametrize(("first", "then", "follows"), [(1, 0, "q9"), (0, 1, "q5")])
def test_a_page_sent_ahead_is_dropped_when_the_answer_changes(participant, small, first, then, follows):
    patient.start(small, link_path(participant))
    patient.answer(small, TSQM_MIXED, until="q4")
    tap_and_save(small, first)
    small.context.set_offline(True)
    option(small, then).tap()
    next_button(small).tap()
    expect(small.get_by_text("Waiting for a connection.")).to_be_in_viewport()
    assert patient.items_shown(small) == ["q4"]
    small.context.set_offline(False)
    expect(small.locator(f"[name={follows}]").first).to_be_visible()


def test_a_tab_that_holds_a_page_is_still_told_of_another_tabs_answer(participant, small):
    patient.start(small, link_path(participant))
    tap_and_save(small, 2)
    other = small.context.new_page()
    other.goto(small.url)
    tap_and_save(other, 6)
    small.wait_for_function("() => !page.ahead")
    patient.forward(small)
    expect(small.get_by_text("An answer was changed in another window.")).to_be_visible()
    assert stored(participant) == {"q1": 6}


def test_a_page_held_for_minutes_is_not_trusted(participant, small):
    patient.start(small, link_path(participant))
    tap_and_save(small, 2)
    Tab(small.url).forward(q1=6)
    small.evaluate("page.ahead.at -= 121_000")
    patient.forward(small)
    expect(small.get_by_text("An answer was changed in another window.")).to_be_visible()


# The page's own timers are held still, so that the second tap is soon after the first however busy the machine is.
@pytest.mark.parametrize("leaving", ["start", "q1", "q4", "q14", "change"])
def test_p3_a_second_tap_does_nothing(participant, small, leaving):
    small.add_init_script("window.setTimeout = new Proxy(setTimeout, {apply: (f, o, a) => window.still || f(...a)})")
    small.goto(link_path(participant))
    if leaving != "start":
        patient.forward(small)
        patient.answer(small, TSQM_MIXED, until=leaving)
    if leaving in TSQM_MIXED:
        tap_and_save(small, TSQM_MIXED[leaving])
    expect(small.locator(".tap-guard")).to_have_count(0)
    small.add_init_script("window.still = 1")
    small.evaluate("window.still = 1")
    target = small.get_by_role("link", name="Change") if leaving == "change" else small.locator("main [type=submit]")
    target.first.scroll_into_view_if_needed()
    x, y = middle(target.first)
    with small.expect_navigation():
        small.touchscreen.tap(x, y)
    before, address, ticked = stored(participant), small.url, small.locator(":checked").count()
    for slip in (0, -25, 25):
        small.touchscreen.tap(x, min(y + slip, 639))
    settle(small)
    assert (stored(participant), small.url, small.locator(":checked").count()) == (before, address, ticked)
    assert not participant.responses.get().is_submitted


def test_come_back_later_saves_first(participant, small):
    patient.start(small, link_path(participant))
    option(small, 4).tap()
    patient.press(small, "Come back later")
    assert small.url.endswith(f"{link_path(participant)}?paused=1")
    assert stored(participant) == {"q1": 4}
