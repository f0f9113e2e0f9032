from datetime import date, timedelta

from playwright.sync_api import expect

from epro.jobs.queue import run_due
from epro.studies.models import Role
from tests import cast
from tests.journeys.clinician import open_summary
from tests.journeys.patient import press
from tests.reports.reading import address, pdf_pages
from tests.reports.test_summary_context import diarist, migraine_patient


def test_a_clinician_reads_a_summary_and_prints_the_clinic_day(desktop, axe, screenshot):
    participant = migraine_patient(name="Synthetic Patient")
    keeper = diarist([(date(2024, 1, 1) + timedelta(days=9 * n), 3, n % 4) for n in range(12)])
    for each in (participant, keeper):
        cast.make_user("clinician", each.study, Role.CLINICIAN)
    page = desktop
    open_summary(page, participant.study.name, participant.code)
    expect(page.locator(".attention")).to_contain_text("Moderately severe, 18 of 27")
    axe(page)
    screenshot(page, "summary-brief", scale="css")

    page.set_viewport_size({"width": 360, "height": 740})
    page.reload()
    assert page.evaluate("[document.documentElement.scrollWidth <= 360, document.body.scrollHeight < 7000]") == [1, 1]
    expect(page.get_by_role("row", name="Low energy").first).to_be_hidden()
    page.locator("#scores-phq9").get_by_text("Answers by visit").click()
    expect(page.get_by_role("row", name="Low energy").first).to_be_visible()
    axe(page)
    expect(page.get_by_role("link", name="One-page PDF")).to_be_hidden()
    page.get_by_text("Notes, PDFs and more").click()
    page.set_viewport_size({"width": 1280, "height": 800})
    press(page, page.get_by_role("link", name="Text for the notes"))
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    axe(page)

    page.goto(address(keeper))
    axe(page)
    page.get_by_text("The latest 10 of 12 entries").click()
    press(page, page.get_by_role("link", name="See all 12 entries"))
    axe(page)

    page.goto("/studies/mtsm/progress/")
    press(page, page.get_by_role("link", name="Clinic day"))
    axe(page)
    press(page, "Make the PDF")
    expect(page.get_by_text("Waiting to start")).to_be_visible()
    axe(page)
    run_due()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    axe(page)
    assert "Open safety alert" in pdf_pages(download.value.path().read_bytes())[0]
