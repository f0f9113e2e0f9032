from playwright.sync_api import expect

from tests import cast
from tests.journeys import patient
from tests.journeys.staff import sign_in


def test_an_administrator_finds_and_changes_the_fhir_base(desktop, axe):
    user = cast.make_user("administrator", is_administrator=True)
    desktop.goto("/instruments/")
    sign_in(desktop, user.email)
    desktop.get_by_role("link", name="FHIR base address and extensions").click()
    desktop.get_by_text("What each means").click()
    axe(desktop)
    desktop.get_by_role("link", name="Change the base address").click()
    desktop.get_by_label("Base address").fill("https://unit.example.org/fhir")
    desktop.get_by_label("Reason").fill("Agreed with the data centre")
    axe(desktop)
    patient.press(desktop, "Change address")
    expect(desktop.get_by_text("https://unit.example.org/fhir", exact=True)).to_be_visible()
