import csv
import io

from playwright.sync_api import expect

from tests import cast
from tests.journeys.staff import sign_in

BAD = {17: "born on no day", 120: "of no listed sex", 255: "without a number"}


def sheet():
    """300 synthetic people, as a practice might list them."""
    lines = ["Practice list (synthetic),,,,,", "Study No,Surname,First name,Gender,D.O.B.,Ward"]
    for n in range(1, 301):
        code, sex = "" if n == 255 else f"S{n:03}", "U" if n == 120 else "FM"[n % 2]
        born = "31/02/1950" if n == 17 else f"{n % 28 + 1:02}/{n % 12 + 1:02}/{1930 + n % 25}"
        lines.append(f"{code},Sample{n},Test,{sex},{born},East")
    return "\r\n".join(lines)


def test_an_untidy_sheet_goes_in_with_one_upload_and_a_later_one_updates_it(desktop, worker, axe, screenshot):
    page = desktop

    def press(name):
        page.get_by_role("button", name=name).click()

    def see(text):
        expect(page.get_by_text(text).first).to_be_visible(timeout=30_000)
        page.wait_for_load_state()

    def look():
        axe(page)
        size = page.viewport_size
        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.set_viewport_size(size)

    def upload(table):
        page.get_by_label("File").first.set_input_files({"name": "list.csv", "mimeType": "", "buffer": table.encode()})
        press("Check the file")

    # Given a coordinator with a sheet that has other column names, names apart, F and M, and no start date
    study = cast.make_study("mtbq")
    coordinator = cast.make_user("coordinator", study, "coordinator")
    page.goto("/studies/mtbq/import/participants/")
    sign_in(page, coordinator.email)
    upload(sheet())

    # When they accept the suggestions and give one start date
    see("Check how the columns are matched")
    expect(page.get_by_label("F", exact=True)).to_have_value("Female")
    page.get_by_label("Start date").fill(str(cast.make_participant(study, "Earlier").today()))
    look()
    screenshot(page, "import-matching", full_page=True, scale="css")
    press("Continue")

    # Then the three bad rows are named, and can be left out
    see("3 problems to settle")
    axe(page)
    page.get_by_label("Leave out the rows that have problems").check()
    press("Check again")
    see("Test Sample1")
    look()
    press("Enrol 297 participants")
    see("297 participants enrolled.")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download them").click()
    left_out = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    assert [row["Surname"] for row in left_out] == [f"Sample{n}" for n in BAD]
    second = study.participants.get(code="S002")
    assert (second.contact.name, second.attributes["sex"]) == ("Test Sample2", "Female")
    assert str(second.contact.birth_date) == "1932-03-03"

    # When a later sheet adds email addresses, then old and new are shown before they are stored
    page.get_by_role("link", name="Import another file").click()
    page.get_by_label("Update people who are already enrolled").check()
    upload("Study No,E-mail\nS001,couple@example.org\nS002,couple@example.org\n")
    see("as they were last time")
    press("Continue")
    see("couple@example.org")
    axe(page)
    press("Update 2 participants")
    see("2 participants updated.")
    assert study.participants.filter(contact__email="couple@example.org").count() == 2

    # And the update can be voided
    page.get_by_role("link", name="Past imports").click()
    axe(page)
    page.get_by_role("link", name="Void the import").first.click()
    page.get_by_label("Reason").fill("The addresses were from another study")
    axe(page)
    press("Void the import")
    see("The import is voided.")
    assert not study.participants.exclude(contact__email="").exists()
