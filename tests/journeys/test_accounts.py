from datetime import date

from playwright.sync_api import expect

from epro.studies.participants.links import link_path
from tests import cast
from tests.accounts.people import code_for
from tests.journeys.patient import press
from tests.journeys.staff import sign_in


def test_an_invited_colleague_chooses_a_password_and_a_second_factor(desktop, phone, axe, settings):
    # Given an invitation, on a site with no mail server
    administrator = cast.make_user("administrator", is_administrator=True)
    desktop.goto("/staff/")
    sign_in(desktop, administrator.email)
    axe(desktop)
    press(desktop, desktop.get_by_role("link", name="Invite someone"))
    desktop.get_by_label("Name").fill("Test newcomer")
    desktop.get_by_label("Email").fill("new@example.org")
    press(desktop, "Invite")
    axe(desktop)

    # When they follow it, and set up the second factor that the site requires
    settings.EPRO_REQUIRE_TWO_FACTOR = True
    phone.goto(desktop.get_by_label("Password link").input_value())
    for label in ("New password", "Type it again"):
        phone.get_by_label(label).fill(cast.PASSWORD)
    press(phone, "Save the password")
    sign_in(phone, "new@example.org")
    axe(phone)
    key = phone.locator("#key").inner_text()
    phone.get_by_role("textbox", name="Code").fill(code_for(key))
    press(phone, "Turn on")
    expect(phone.locator("#codes li")).to_have_count(10)

    # Then signing in takes a code
    phone.get_by_role("button", name="Menu").click()
    press(phone, "Sign out")
    sign_in(phone, "new@example.org")
    phone.get_by_role("textbox", name="Code").fill(code_for(key, ahead=30))
    press(phone, "Sign in")
    phone.get_by_role("button", name="Menu").click()
    press(phone, phone.get_by_role("link", name="Test newcomer"))
    expect(phone.get_by_text("10 left")).to_be_visible()
    axe(phone)


def test_two_patients_on_one_phone_each_give_their_date_of_birth(phone, axe):
    study = cast.make_study(asks_birth_date=True)
    people = [cast.make_participant(study, birth_date=date(1950, 3, day)) for day in (1, 2)]
    for person in people:
        phone.goto(link_path(person))
        for label, value in (("Day", person.contact.birth_date.day), ("Month", 3), ("Year", 1950)):
            phone.get_by_label(label).fill(str(value))
        axe(phone)
        press(phone, "Continue")
    for person in people:
        phone.goto(link_path(person))
        expect(phone.get_by_role("button", name="Start")).to_be_visible()
