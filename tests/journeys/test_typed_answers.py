"""Numbers, dates and times, typed on a phone."""

import pytest
from playwright.sync_api import expect

from epro.studies.participants.links import link_path
from tests.journeys import patient
from tests.portal import night

pytestmark = pytest.mark.django_db(transaction=True)


def opened(page, item, language="en"):
    participant = night.participant(language)
    patient.start(page, link_path(participant))
    patient.answer(page, {"steps": 1, "dose": 1, "rested": 1, "began": "2020-01-01"}, until=item)
    return participant


def type_and_go(page, item, keys):
    box = page.locator(f'main [name="{item}"]')
    box.fill("")
    box.tap(position={"x": 20, "y": 20})
    page.keyboard.type(keys)
    patient.forward(page)


def stored(participant, item):
    return participant.responses.get().answers.get(item)


@pytest.mark.parametrize("device", ["phone", "phone_without_javascript"])
def test_ten_thousand_steps_in_german(request, device):
    page = request.getfixturevalue(device)
    participant = opened(page, "steps", "de")
    type_and_go(page, "steps", "10.000 Schritte")
    assert stored(participant, "steps") == 10000


def test_a_number_with_two_meanings_is_asked_again(phone, axe):
    participant = opened(phone, "steps")
    type_and_go(phone, "steps", "10.000")
    expect(phone.locator(".field-error")).to_contain_text("Did you mean 10000 or 10?")
    expect(phone.locator("[name=steps]")).to_have_value("10.000")
    assert stored(participant, "steps") is None
    axe(phone)
    type_and_go(phone, "steps", "10000")
    assert stored(participant, "steps") == 10000


@pytest.mark.parametrize(("language", "keys", "meant"), [("fr", "7,5", 7.5), ("en", "7,5", 7.5), ("ar", "٧٣", 73)])
def test_the_analogue_scales_box(phone, language, keys, meant):
    participant = opened(phone, "rested", language)
    type_and_go(phone, "rested", keys)
    assert stored(participant, "rested") == meant
    patient.press(phone, phone.locator("main [value=back]"))
    patient.forward(phone)
    assert (patient.items_shown(phone), stored(participant, "rested")) == (["began"], meant)


def test_a_year_of_two_figures_is_asked_again(phone, axe):
    participant = opened(phone, "began")
    type_and_go(phone, "began", "030326")
    expect(phone.locator(".field-error")).to_contain_text("Enter the year in full")
    assert stored(participant, "began") is None
    axe(phone)
    type_and_go(phone, "began", "03032026")
    assert stored(participant, "began") == "2026-03-03"


def test_a_time_has_its_own_field_and_limits(phone, axe):
    participant = opened(phone, "bed")
    expect(phone.locator("[name=bed]")).to_have_attribute("type", "time")
    patient.give(phone, "bed", "11:00")
    patient.forward(phone)
    expect(phone.locator(".field-error")).to_contain_text("Enter a time from 20:00 to 04:00.")
    axe(phone)
    patient.give(phone, "bed", "23:00")
    patient.forward(phone)
    assert stored(participant, "bed") == "23:00"


@pytest.mark.parametrize(("more", "meant"), [("P", "22:30"), ("", None)])
def test_a_time_without_am_or_pm_is_kept_on_screen_and_asked_about_once(phone, axe, more, meant):
    participant = opened(phone, "bed")
    box = phone.locator("[name=bed]")
    box.focus()
    phone.keyboard.type("1030")
    phone.get_by_role("button", name="Next").tap()
    expect(phone.get_by_text("Part of this answer is missing")).to_be_in_viewport()
    axe(phone)
    box.focus()
    for key in ("ArrowRight", "ArrowRight", *more):
        phone.keyboard.press(key)
    patient.forward(phone)
    assert (patient.items_shown(phone), participant.responses.get().answers["bed"]) == (["woke"], meant)
