"""Drives a clinician's way to a participant's scores."""

from playwright.sync_api import expect

from tests.journeys.patient import press
from tests.journeys.staff import sign_in
from tests.reports.reading import pdf_pages, row


def open_summary(page, study_name, code):
    """Signs in, and follows the links from the list of studies."""
    page.goto("/")
    sign_in(page, "clinician@example.org")
    expect(page.get_by_role("heading", level=1)).to_have_text("Caseload")
    page.goto("/")
    press(page, page.get_by_role("link", name=study_name))
    press(page, page.get_by_role("link", name=code))
    expect(page.get_by_role("heading", level=1)).to_contain_text(code)


def download_pdf(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    return pdf_pages(download.value.path().read_bytes())


def finds(page, expected, further=None):
    """Each score's heading leads to these cells, both on the page and on the PDF's first page. `further`: on any."""
    html, pages = page.content(), download_pdf(page)
    for scores, printed in ((expected, pages[0]), (further or {}, " ".join(pages))):
        for heading, cells in scores.items():
            assert row(html, heading) == cells
            assert " ".join([heading, *cells]) in printed
