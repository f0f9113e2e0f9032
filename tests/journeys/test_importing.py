from playwright.sync_api import expect

from tests import cast
from tests.journeys.staff import sign_in

TABLE = """code,start_date,name,email,arm,ward
001,03/04/2027,Synthetic One,one@example.org,usual,A
002,05/04/2027,Synthetic Two,,Headache programme,B
"""


def test_a_spreadsheet_is_mended_previewed_and_imported(desktop, worker, axe):
    page = desktop

    def press(name):
        page.get_by_role("button", name=name).click()

    def see(text):
        expect(page.get_by_text(text).first).to_be_visible()
        page.wait_for_load_state()
        axe(page)

    def upload(table):
        page.get_by_label("File").set_input_files(
            {"name": "list.csv", "mimeType": "text/csv", "buffer": table.encode()}
        )
        press("Check the file")
        page.get_by_label("The day: ").check()
        press("Continue")

    # Given a coordinator
    study = cast.make_study("mtsm")
    coordinator = cast.make_user("coordinator", study, "coordinator")
    page.goto("/studies/mtsm/import/participants/")
    sign_in(page, coordinator.email)
    see("Download a template")

    # When the file has a mistake, then it is named
    upload(TABLE.replace("usual", "placebo"))
    see("Use one of: programme, usual.")

    # When it is mended, then a preview comes before anything is stored
    page.get_by_role("link", name="Upload the file again").click()
    upload(TABLE)
    see("3 Apr 2027")
    assert not study.participants.exists()
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    press("Enrol 2 participants")
    see("2 participants enrolled.")

    # And a participant's details can then be changed
    page.goto(f"/studies/mtsm/participants/{study.participants.get(code='002').pk}/edit/")
    see("Edit the details of 002")
    page.get_by_label("Email address").fill("two@example.org")
    press("Save")
    expect(page.get_by_text("The details are saved.")).to_be_visible()
    assert study.participants.get(contact__email="two@example.org").arm.key == "programme"
