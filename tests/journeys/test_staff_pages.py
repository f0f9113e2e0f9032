"""Staff who use a small screen, large text, a keyboard or their own colours."""

import pytest
from playwright.sync_api import expect

from epro.operations.locks import lock_study
from tests import cast
from tests.journeys.staff import sign_in

NARROW, WIDE = {"width": 320, "height": 640}, {"width": 1280, "height": 800}
SCROLLS_SIDEWAYS = "document.documentElement.scrollWidth > document.documentElement.clientWidth"


@pytest.fixture
def trial(transactional_db):
    return cast.make_study("tsqm", key="trial")


@pytest.fixture
def user(trial):
    return cast.make_user("coordinator", trial, "coordinator", is_administrator=True)


@pytest.fixture
def record(trial):
    person = cast.make_participant(trial, "T-001", name="Synthetic Patient", email="patient@example.org")
    cast.complete(person, "tsqm", {"q1": 5, "q2": 5, "q3": 5})
    return f"/studies/trial/participants/{person.pk}/"


@pytest.fixture
def page(desktop, user):
    desktop.goto("/studies/trial/worklist/")
    sign_in(desktop, user.email)
    return desktop


def test_every_page_in_the_navigation_is_accessible_and_reflows(record, page, axe):
    paths = page.locator("header nav a, .study-tabs a").evaluate_all("links => links.map(link => link.pathname)")
    assert "/studies/trial/setup/" in paths
    assert "/staff/" in paths
    for path in [*paths, record, f"{record}summary/", "/studies/trial/enrol/"]:
        page.set_viewport_size(NARROW)
        assert page.goto(path).ok, path
        assert not page.evaluate(SCROLLS_SIDEWAYS), f"{path} at 320 px"
        axe(page)
        page.set_viewport_size(WIDE)
        page.evaluate("document.documentElement.style.fontSize = '200%'")
        assert not page.evaluate(SCROLLS_SIDEWAYS), f"{path} with text at 200%"


def test_the_folded_menus_open_from_the_keyboard_in_forced_colours(page):
    page.set_viewport_size(NARROW)
    page.emulate_media(forced_colors="active")
    for menu, first in (("Menu", "Studies"), ("Study menu: Worklist", "Worklist")):
        button = page.get_by_role("button", name=menu, exact=True)
        expect(button).to_have_attribute("aria-expanded", "false")
        button.press("Enter")
        page.keyboard.press("Tab")
        expect(page.locator(":focus")).to_have_text(first)
        expect(page.locator(":focus")).to_have_css("outline-style", "solid")


def test_a_locked_study_offers_no_edits(trial, user, record, page):
    offers = {
        record: ["Edit the details", "Withdraw or change", "Replace the link", "Correct"],
        "/studies/trial/": ["Enrol a participant", "Import answers"],
        "/studies/trial/setup/": ["Add a timepoint", "Change details", "Instruments at"],
    }

    def shown():
        for path, names in offers.items():
            page.goto(path)
            yield from (page.get_by_role("link", name=name).count() > 0 for name in names)

    assert all(shown())
    lock_study(actor=user.actor, study=trial, reason="Analysis")
    assert not any(shown())
