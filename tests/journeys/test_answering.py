"""The patient's pages in a browser: weight, fit, and what survives Back, a closed tab or a dropped connection."""

import pytest
from playwright.sync_api import expect

from epro.jobs.models import Job
from epro.responses.entry.answering import save_answers
from epro.studies.participants.links import link_path
from tests import cast
from tests.cast import TSQM_MIXED
from tests.journeys import patient
from tests.portal import every_type
from tests.portal.every_type import ANSWERS

pytestmark = pytest.mark.django_db(transaction=True)

MISFITS = """() => {
  const found = document.documentElement.scrollWidth > 320 ? ["the page scrolls sideways"] : [];
  for (const element of document.querySelectorAll("body *")) {
    const box = element.getBoundingClientRect();
    if (box.width <= 1 || box.height <= 1) continue;
    const target = element.matches("a, button, textarea, .option, .vas, input:not([type=radio], [type=checkbox])");
    if (target && Math.min(box.width, box.height) < 44) found.push("small target: " + element.outerHTML);
    const text = [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
    if (text && parseFloat(getComputedStyle(element).fontSize) < 18) found.push("small text: " + element.outerHTML);
  }
  return found;
}"""


def stored(participant):
    return participant.responses.get().answers


def test_the_first_page_is_at_most_30_kb_in_4_requests(participant, phone):
    requests = []
    phone.on("request", lambda request: requests.append(request))
    phone.goto(link_path(participant), wait_until="networkidle")
    sizes = [request.sizes() for request in requests]
    assert [request.response().status for request in requests] == [200] * 3
    assert 5_000 < sum(size["responseBodySize"] + size["responseHeadersSize"] for size in sizes) <= 30_000


def test_every_page_is_accessible_and_fits_the_smallest_phone(site, open_page, axe):
    participant = every_type.participant(synthetic=True)
    page = open_page(site.url, phone=True, viewport={"width": 320, "height": 568})

    def check(page):
        assert page.evaluate(MISFITS) == []
        axe(page)

    page.goto(link_path(participant))
    check(page)
    patient.forward(page)
    patient.forward(page)
    expect(page.get_by_text("You have not answered this question.")).to_be_visible()
    check(page)
    patient.answer(page, ANSWERS, until="weight", on_page=check)
    patient.give(page, "weight", "heavy")
    patient.forward(page)
    expect(page.get_by_role("link", name="Enter a number from 20 to 300.")).to_be_visible()
    check(page)
    patient.answer(page, ANSWERS, on_page=check)
    check(page)
    patient.send(page)
    check(page)
    page.goto("/p/wrong/")
    check(page)
    assert stored(participant) == ANSWERS


def test_every_type_of_item_works_without_javascript(phone_without_javascript):
    participant = every_type.participant(section_per_page=True)
    patient.complete(phone_without_javascript, link_path(participant), ANSWERS)
    assert stored(participant) == ANSWERS


def test_a_choice_is_saved_before_next_and_can_be_changed_without_a_conflict(participant, phone):
    patient.start(phone, link_path(participant))
    with phone.expect_response("**/question/*"):
        patient.give(phone, "q1", 2)
    assert stored(participant) == {"q1": 2}
    for code in (3, 4, 5):
        patient.give(phone, "q1", code)
    patient.forward(phone)
    assert patient.items_shown(phone) == ["q2"]
    assert stored(participant) == {"q1": 5}


def test_the_browsers_back_button_loses_nothing(participant, phone):
    answers = TSQM_MIXED | {"q4": 0}
    patient.start(phone, link_path(participant))
    asked = patient.answer(phone, answers)
    patient.press(phone, phone.get_by_role("link", name="Change").first)
    patient.give(phone, "q1", 1)
    patient.forward(phone)
    phone.go_back()
    expect(phone.locator("[name=q1][value='1']")).to_be_checked()
    phone.go_back()
    patient.send(phone)
    assert stored(participant) == {item: answers[item] for item in asked} | {"q1": 1}
    phone.go_back()
    expect(phone.get_by_role("heading", name="Answers already received")).to_be_visible()


def test_next_waits_for_a_dropped_connection(participant, small):
    page = small
    patient.start(page, link_path(participant))
    page.context.set_offline(True)
    patient.give(page, "q1", 6)
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_text("Waiting for a connection.")).to_be_in_viewport()
    expect(page.locator("[name=q1][value='6']")).to_be_checked()
    assert stored(participant) == {}
    page.context.set_offline(False)
    expect(page.get_by_text("Question 2 of 14")).to_be_visible()
    assert stored(participant) == {"q1": 6}


def test_a_save_whose_reply_is_lost_is_no_conflict(participant, small):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page = small
    patient.start(page, link_path(participant))
    page.route("**/question/*", lose_the_reply, times=1)
    patient.give(page, "q1", 2)
    expect(page.get_by_text("Waiting for a connection.")).to_be_visible()
    patient.give(page, "q1", 7)
    patient.forward(page)
    assert patient.items_shown(page) == ["q2"]
    assert stored(participant) == {"q1": 7}


def test_a_choice_changed_while_next_is_on_its_way_is_the_one_kept(participant, phone):
    patient.start(phone, link_path(participant))
    patient.give(phone, "q1", 2)
    patient.forward(phone)
    patient.press(phone, "Back")
    held = []
    phone.route("**/question/*", lambda route: route.continue_() if held else held.append(route))
    phone.get_by_role("button", name="Next").click()
    while not held:
        phone.evaluate("0")  # lets Playwright deliver the request
    patient.give(phone, "q1", 3)
    held[0].continue_()
    expect(phone.get_by_text("Question 2 of 14")).to_be_visible()
    assert stored(participant) == {"q1": 3}


def test_sending_twice_and_reloading_sends_once(participant, phone):
    save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers=TSQM_MIXED)
    patient.start(phone, link_path(participant))
    with phone.expect_navigation():
        phone.get_by_role("button", name="Send my answers").evaluate("button => { button.click(); button.click(); }")
    phone.reload()
    expect(phone.get_by_role("heading", name="Thank you")).to_be_visible()
    assert Job.objects.filter(kind="responses.score").count() == 1
