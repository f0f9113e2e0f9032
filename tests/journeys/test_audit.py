"""A coordinator answers an auditor's question, locks the study, and erases someone who has asked for it."""

from playwright.sync_api import expect

from tests.journeys.patient import press
from tests.journeys.staff import sign_in
from tests.operations.trail.lives import carer_study, lived


def test_reading_the_trail_locking_and_erasing(desktop, axe):
    lived(carer_study())
    page = desktop
    page.goto("/studies/care/audit/")
    sign_in(page, "coordinator@example.org")

    page.get_by_label("Action").select_option(label="Corrections")
    press(page, page.get_by_role("button", name="Search"))
    expect(page.get_by_role("row").filter(has_text="60 → 70")).to_contain_text("Zq rang")
    axe(page)

    press(page, page.get_by_role("link", name="Set-up", exact=True))
    press(page, page.get_by_role("link", name="Lock", exact=True))
    page.get_by_label("Reason").fill("Final analysis")
    press(page, page.get_by_role("button", name="Lock the study"))
    expect(page.get_by_text("Locked: nothing can be changed")).to_be_visible()

    press(page, page.get_by_role("link", name="Participants", exact=True))
    press(page, page.get_by_role("link", name="C-1", exact=True))
    press(page, page.get_by_role("link", name="Erase their identity"))
    axe(page)
    page.get_by_label("Reason").fill("They asked in writing")
    page.get_by_label("Type C-1 to confirm").fill("C-1")
    press(page, page.get_by_role("button", name="Erase for good"))
    expect(page.get_by_role("main")).to_contain_text("Their identity was erased")
    expect(page.get_by_role("main")).not_to_contain_text("Zq")
