from playwright.sync_api import expect

from tests import cast
from tests.authoring.test_starts import HOME, TWO_FORMS
from tests.instruments.formats.test_pasted import DOCUMENT
from tests.journeys import patient
from tests.journeys.staff import sign_in


def test_a_coordinator_opens_a_redcap_form_and_a_pasted_list_in_the_builder(desktop, axe):
    user = cast.make_user("coordinator", cast.make_study(key="knee"), "coordinator")
    desktop.goto(f"{HOME}from-file/")
    sign_in(desktop, user.email)
    desktop.set_input_files("[name=file]", {"name": "project.csv", "mimeType": "text/csv", "buffer": TWO_FORMS})
    patient.press(desktop, "Read the file")
    axe(desktop)
    desktop.get_by_label("Open Drink").check()
    patient.press(desktop, "Open in the builder")
    expect(desktop.get_by_text("It is read from the form about")).to_be_attached()

    desktop.goto(f"{HOME}from-list/")
    desktop.get_by_label("Questions").fill(DOCUMENT)
    patient.press(desktop, "Check how it reads")
    axe(desktop)
    patient.press(desktop, "Open in the builder")
    expect(desktop.get_by_text("How often was it stiff?").first).to_be_visible()
