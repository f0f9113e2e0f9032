"""An analyst gets a paper's tables."""

from playwright.sync_api import expect

from epro.jobs.queue import run_due
from tests import cast
from tests.journeys.patient import press
from tests.journeys.staff import sign_in
from tests.reports.validation.studies import burden_study


def test_an_analyst_makes_a_validation_report(desktop, axe, monkeypatch):
    monkeypatch.setattr("epro.reports.validation.files.pdf_of", lambda *_, **__: b"%PDF")  # printing has its own tests
    cast.make_user("analyst", burden_study(), "analyst")
    page = desktop
    page.goto("/studies/mtbq/results/")
    sign_in(page, "analyst@example.org")
    press(page, page.get_by_role("link", name="Validation"))

    page.get_by_text("Anchor and stable patients").click()
    page.get_by_role("combobox", name="Anchor").select_option(label="Site")
    press(page, page.get_by_role("button", name="Make the report"))
    expect(page.get_by_role("alert")).to_contain_text("Tick which of these count as stable")
    axe(page)
    page.get_by_role("group", name="Stable means").get_by_label("North").check()
    press(page, page.get_by_role("button", name="Make the report"))
    expect(page.get_by_role("status")).to_contain_text("Waiting to start")

    run_due()
    expect(page.get_by_role("heading", name="Reliability", exact=True)).to_be_visible(timeout=20_000)
    expect(page.locator("dl > div", has_text="Stable")).to_contain_text("North")
    axe(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    assert download.value.suggested_filename == "mtbq-validation-1.xlsx"
