"""On a phone: a shared inbox, the wrong language, a diary entry left for weeks, and help that does not linger."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from epro.outreach.emails import email_for
from epro.studies.participants.links import link_path
from tests import cast
from tests.journeys import patient
from tests.portal.home.test_home import HELP, asked

SMALL = {"width": 360, "height": 640}


@pytest.fixture
def small(phone):
    phone.set_viewport_size(SMALL)
    return phone


@pytest.fixture
def wait(time_machine):
    time_machine.move_to(datetime(2027, 3, 1, 9, 15, tzinfo=UTC))
    return lambda **time: time_machine.shift(timedelta(**time))


def tap(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).tap()


def test_a_couple_who_share_an_address_know_whose_link_it_is(small, axe):
    study = cast.make_study(synthetic=True)
    ana, ben = (cast.make_participant(study, known_as=name, email="home@example.org") for name in ("Ana", "Ben"))
    assert email_for(ben.visits.first(), "invitation", "").subject.startswith("For Ben")

    small.goto(link_path(ana))
    whose = small.get_by_text("For Ana. Not you?")
    expect(whose).to_be_in_viewport(ratio=1)
    assert whose.bounding_box()["height"] >= 44
    assert small.get_by_role("button", name="Start").bounding_box()["y"] < 1.5 * SMALL["height"]
    whose.tap()
    expect(small.get_by_text("Please do not answer here.")).to_be_visible()
    assert "Ben" not in small.content()
    axe(small)


@pytest.mark.parametrize("javascript", [True, False])
def test_a_patient_who_began_in_the_wrong_language_starts_again_in_their_own(site, open_page, axe, javascript):
    person = cast.make_participant(cast.make_study())
    for language in ("es", "fr", "de", "ar"):
        cast.make_pack("tsqm", language)
    page = open_page(site.url, phone=True, javascript=javascript, viewport=SMALL)
    patient.start(page, link_path(person))
    patient.answer(page, {"q1": 5}, until="q2")

    page.goto(link_path(person))
    tap(page, "العربيّة")
    expect(page.locator("html")).to_have_attribute("dir", "rtl")
    for button in page.locator("[name='.language']").all():
        assert min(button.bounding_box()[side] for side in ("width", "height")) >= 44
    if javascript:
        axe(page)
    tap(page, "Español")
    patient.press(page, page.locator("[name='.again']"))
    expect(page.get_by_role("heading", level=1)).to_contain_text("es: ")
    assert list(person.responses.values_list("language", "answers")) == [("es", {})]


def test_a_diary_entry_left_for_three_weeks_is_not_joined_to_the_next_attack(small, axe, wait):
    person = asked(gives="mtbq", diaries=["headache_diary"])
    small.goto(link_path(person))
    tap(small, "Add an entry", "link")
    patient.forward(small)
    patient.answer(small, {"pain_onset": 3}, until="pain_4h")
    left_at = small.url

    small.goto(link_path(person) + "?paused=1")
    expect(small.get_by_role("status")).to_contain_text("until 2 March 2027 at 09:15")
    axe(small)
    tap(small, "Continue your entry", "link")
    expect(small.get_by_text("1 March 2027 at 09:15")).to_be_visible()
    expect(small.get_by_role("button", name="Start a new entry")).to_be_in_viewport()
    axe(small)

    wait(days=21)
    small.goto(left_at)
    expect(small.get_by_role("status")).to_contain_text("That entry has closed")
    axe(small)
    patient.complete(small, None, {"pain_onset": 1, "pain_4h": 0})
    entries = person.responses.order_by("occurrence").values_list("completed_on__day", "answers")
    assert list(entries) == [(1, {"pain_onset": 3}), (22, {"pain_onset": 1, "pain_4h": 0})]


def test_urgent_help_stays_for_the_sitting_and_an_old_draft_is_offered_afresh(small, axe, wait):
    person, answers = asked(gives="phq9"), {f"q{n}": 1 for n in range(1, 10)}
    urgent_help = small.get_by_text(HELP)
    patient.start(small, link_path(person))
    patient.answer(small, answers)
    expect(urgent_help).to_be_visible()

    wait(days=21)
    small.reload()
    expect(small.get_by_text("You began this on 1 March 2027")).to_be_visible()
    assert HELP not in small.content()
    axe(small)
    patient.press(small, "Clear my answers and start again")
    assert patient.answer(small, answers)[0] == "q1"
    patient.send(small)
    small.reload()
    expect(urgent_help).to_be_visible()
    axe(small)

    wait(days=200)
    small.reload()
    expect(small.get_by_role("heading", level=1)).to_contain_text("Thank you")
    assert HELP not in small.content()
