"""A study from its template to a six-month total, with a moving clock, real beat and a real mail server."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from epro.responses.models import Score
from tests import cast
from tests.journeys import patient
from tests.journeys.patient import press
from tests.journeys.staff import sign_in
from tests.services import smtp_server, wait_until

TABLE = b"code,start_date,name,email\nM-001,2027-08-31,Synthetic Patient,patient@example.org\n"
BASELINE = {f"exp_{a}": 3 for a in "abcdefghi"} | {f"imp_{a}": 80 for a in "abcdefghi"}
FOLLOW_UP = {f"out_{a}": 5 for a in "abcdefghi"} | {f"sat_{a}": 7 for a in [*"abcdefghi", "global"]}
TOTAL = "53.2"  # ((5 − 3 + 4) ÷ 8 × 100 × 0.8 + 0.2 × 80) ÷ 10 × 7


@pytest.fixture
def inbox(site, settings, request, time_machine):
    time_machine.move_to(datetime(2027, 8, 31, 12, tzinfo=UTC))
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        request.getfixturevalue("worker")
        yield server.messages


def arrive_as(page, user):
    page.goto("/accounts/login/")
    sign_in(page, user.email)


def link_in(inbox, number):
    wait_until(lambda: len(inbox) >= number)
    assert len(inbox) == number
    return re.search(r"http://\S+/p/\w+/(?=\s)", inbox[-1].get_body(["plain"]).get_content())[0]


def set_up_the_study(page):
    page.goto("/new-study/")
    page.get_by_label("(MTSM)").check()
    page.get_by_label("Name of the study").fill("Migraine")
    page.get_by_label("Organisation").fill("Test Trials Unit")
    page.get_by_label("First site").fill("North")
    page.get_by_label("Time zone").select_option("Europe/London")
    press(page, "Create the study")
    for timepoint in ("Baseline", "Month 6"):
        press(page, page.get_by_role("link", name=f"Instruments at {timepoint}"))
        for companion in ("phq9", "midas", "migraine_symptoms"):
            page.locator(f"input:checked:is([name*='{companion}'], [value*='{companion}'])").uncheck()
        press(page, "Save")
    press(page, page.get_by_role("link", name="Go live").first)
    page.get_by_label("I understand").check()
    press(page, "Go live")


def import_the_patient(page):
    page.goto("/studies/migraine/import/participants/")
    page.get_by_label("File").set_input_files({"name": "list.csv", "mimeType": "text/csv", "buffer": TABLE})
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Enrol 1 participant").click()
    expect(page.get_by_text("1 participant enrolled.")).to_be_visible()


def test_from_a_template_to_the_six_month_total(inbox, desktop, phone, time_machine):
    # Given a study made from the MTSM template, with a patient imported from a table
    administrator = cast.make_user("administrator", is_administrator=True)
    arrive_as(desktop, administrator)
    set_up_the_study(desktop)
    import_the_patient(desktop)

    # When the patient follows the emailed link and answers the baseline
    assert patient.complete(phone, link_in(inbox, 1), BASELINE) == list(BASELINE)

    # And six months on gets the invitation, then one reminder, and answers the follow-up
    time_machine.move_to(datetime(2028, 2, 29, 12, tzinfo=UTC))
    link_in(inbox, 2)
    time_machine.move_to(datetime(2028, 3, 4, 12, tzinfo=UTC))
    assert patient.complete(phone, link_in(inbox, 3), FOLLOW_UP) == list(FOLLOW_UP)
    assert inbox[0]["Subject"] == inbox[1]["Subject"] != inbox[2]["Subject"]

    # Then staff see the total
    wait_until(Score.objects.filter(key="total", value__isnull=False).exists)
    arrive_as(desktop, administrator)
    desktop.goto("/studies/migraine/")
    press(desktop, desktop.get_by_role("link", name="M-001"))
    press(desktop, desktop.get_by_role("link", name="Scores and answers"))
    expect(desktop.get_by_role("row", name="Total").first).to_contain_text(TOTAL)
    assert len(inbox) == 3
