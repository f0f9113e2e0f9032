"""A clinician with two minutes."""

from datetime import timedelta

import time_machine
from django.utils import timezone
from playwright.sync_api import expect

from tests import cast
from tests.journeys.patient import press
from tests.journeys.staff import sign_in
from tests.reports.groups import answered, mtbq, phq9, trial

ARMS = [{"key": "usual", "name": "Usual care"}, {"key": "review", "name": "Medicines review"}]
# Each patient's PHQ-9 and MTBQ totals at three visits.
PATIENTS = [
    ((9, 7, 4), (8, 6, 3)),
    ((6, 9, 13), (3, 7, 12)),
    ((12, 10, 8), (10, 7, 6)),
    ((8, 8, 9), (5, 6, 5)),
    ((10, 7, 6), (12, 9, 7)),
    ((11, 12, 12), (9, 9, 10)),
]


def given_a_trial_with_an_alert():
    study = trial("phq9", "mtbq", arms=ARMS)
    cast.make_user("clinician", study, "clinician")
    for number, (moods, burdens) in enumerate(PATIENTS, 1):
        arm, name = ARMS[number % 2]["key"], f"Synthetic Patient {number}"
        participant = answered(study, "phq9", code=f"S-{number:03}", name=name, arm=arm)
        for week, days_ago in enumerate((13, 6, 0)):
            with time_machine.travel(timezone.now() - timedelta(days=days_ago)):
                cast.complete(participant, "phq9", phq9(moods[week], q9=int((number, week) == (6, 2))), f"week{week}")
                cast.complete(participant, "mtbq", mtbq(burdens[week]), f"week{week}")


def test_a_clinician_sees_who_needs_them(desktop, axe, screenshot):
    given_a_trial_with_an_alert()
    page = desktop
    page.goto("/caseload/")
    sign_in(page, "clinician@example.org")

    rows = page.locator(".caseload > li")
    expect(rows.nth(0)).to_contain_text("Safety alert")
    expect(rows.nth(1)).to_contain_text("Needs attention")
    axe(page)
    screenshot(page, "caseload", scale="css")

    rows.nth(1).get_by_label("Note on S-002").fill("Booked for Friday")
    press(page, rows.nth(1).get_by_role("button", name="Mark as reviewed"))
    expect(rows.filter(has_text="S-002")).to_contain_text("Booked for Friday")
    expect(rows.filter(has_text="S-002")).not_to_contain_text("Needs attention")

    page.get_by_label("Band").select_option(label="Minimal")
    press(page, page.get_by_role("button", name="Search"))
    expect(rows).to_have_count(1)
    press(page, page.get_by_role("link", name="Synthetic Patient 1"))
    press(page, page.get_by_role("link", name="Test study trial"))
    press(page, page.get_by_role("link", name="Results"))
    expect(page.get_by_role("columnheader", name="Interquartile range")).to_be_visible()
    axe(page)
    screenshot(page, "results", scale="css", full_page=True, clip={"x": 0, "y": 0, "width": 1280, "height": 1100})

    page.set_viewport_size({"width": 360, "height": 740})
    for path in (page.url, "/caseload/"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
