"""The visual analogue scale, by every means of input."""

import pytest
from playwright.sync_api import expect

from epro.studies.participants.links import link_path
from tests import cast
from tests.journeys import patient
from tests.portal.every_type import study_of

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def participant(transactional_db):
    return cast.make_participant(study_of("tsqm_vas"))


def point(page, share):
    page.locator(".vas").scroll_into_view_if_needed()
    box = page.locator(".vas").bounding_box()
    return box["x"] + box["width"] * share, box["y"] + box["height"] / 2


def swipe(page, start, end):
    touch = page.context.new_cdp_session(page)
    for step in range(7):
        x, y = (a + (b - a) * step / 6 for a, b in zip(start, end, strict=True))
        kind = "touchMove" if step else "touchStart"
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_by_touch(participant, phone):
    patient.start(phone, link_path(participant))
    phone.touchscreen.tap(*point(phone, 0))
    patient.forward(phone)
    phone.touchscreen.tap(*point(phone, 0.73))
    patient.forward(phone)
    swipe(phone, point(phone, 0.2), point(phone, 1.03))
    patient.press(phone, "Back")
    expect(phone.locator(".vas-mark")).to_be_visible()
    assert participant.responses.get().answers == {"q1": 0, "q2": 73, "q3": 100}


def test_scrolling_past_leaves_it_unanswered(participant, site, open_page):
    page = open_page(site.url, phone=True, viewport={"width": 320, "height": 480})
    patient.start(page, link_path(participant))
    x, y = point(page, 0.5)
    top = page.evaluate("scrollY")
    swipe(page, (x, y), (x + 10, y - 150))
    assert page.evaluate("scrollY") > top
    expect(page.locator(".vas-mark")).to_be_hidden()
    page.reload()
    patient.answer(page, {}, until="q2")
    assert participant.responses.get().answers == {"q1": None}


def test_a_slanted_swipe_leaves_an_answer_as_it_was(participant, phone):
    patient.start(phone, link_path(participant))
    phone.touchscreen.tap(*point(phone, 0.8))
    expect(phone.locator("[name=q1]")).to_have_value("80")
    x, y = point(phone, 0.5)
    swipe(phone, (x, y), (x - 70, y - 60))
    assert phone.locator("[name=q1]").input_value() == "80"


def test_by_keyboard_and_mouse(participant, desktop):
    patient.start(desktop, link_path(participant))
    desktop.keyboard.press("Tab")  # the skip link
    desktop.keyboard.press("Tab")
    number = desktop.get_by_role("spinbutton", name="Your answer, from 0 to 100")
    expect(number).to_be_focused()
    desktop.keyboard.type("72")
    desktop.keyboard.press("ArrowUp")
    number.hover()
    desktop.mouse.wheel(0, 120)
    expect(number).to_have_attribute("aria-valuenow", "73")
    with desktop.expect_navigation():
        number.press("Enter")
    desktop.mouse.click(*point(desktop, 0.73))
    patient.forward(desktop)
    assert participant.responses.get().answers == {"q1": 73, "q2": 73}


def test_right_to_left_the_line_starts_by_its_lowest_label(participant, phone):
    patient.start(phone, link_path(participant))
    phone.evaluate("document.dir = 'rtl'")
    lowest, highest = (end.bounding_box()["x"] for end in phone.locator(".anchors > span").all())
    phone.touchscreen.tap(*point(phone, 1))
    assert lowest > highest
    expect(phone.locator("[name=q1]")).to_have_value("0")
