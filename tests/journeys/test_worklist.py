"""A coordinator's morning."""

from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from tests import cast
from tests.journeys.patient import press
from tests.journeys.staff import sign_in


def given_a_study_in_progress():
    study = cast.make_study("tsqm", sites=(cast.NORTH, cast.SOUTH))
    cast.make_user("coordinator", study, "coordinator")
    people = [
        cast.make_participant(
            study,
            f"S-{number:03}",
            name=f"Synthetic Patient {number}",
            email=f"patient{number}@example.org",
            phone=f"01632 960{number:03}",
            site=("north", "south")[number % 2],
            start_date=timezone.localdate() - timedelta(days=days_ago),
            attributes={} if number == 4 else {"medication": "Examplamide"},
        )
        for number, days_ago in enumerate([20, 17, 3, -2, 1, 0, 5, 6], 1)
    ]
    cast.start(people[2], "tsqm")
    for person in people[6:]:
        cast.complete(person, "tsqm", cast.TSQM_MIXED)


def follow(page, name):
    press(page, page.get_by_role("link", name=name).first)


def give_reason(page, reason, action):
    page.get_by_label("Reason").fill(reason)
    press(page, action)


def test_a_coordinator_clears_the_worklist(desktop, axe, screenshot):
    given_a_study_in_progress()
    page = desktop

    def check():
        """Accessible, and with no sideways scrolling on a phone."""
        page.set_viewport_size({"width": 360, "height": 740})
        axe(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.set_viewport_size({"width": 1100, "height": 860})

    page.goto("/studies/tsqm/worklist/")
    sign_in(page, "coordinator@example.org")
    expect(page.get_by_role("region", name="Held back")).to_contain_text("Needs: Medication")
    check()
    screenshot(page, "worklist", scale="css")

    follow(page, "2 Overdue")
    page.get_by_label("Tick every row").check()
    press(page, "Mark missed")
    check()
    give_reason(page, "No reply", "Mark as missed")
    expect(page.get_by_role("status")).to_have_text("Marked 2 visits as missed.")
    expect(page.get_by_role("link", name="0 Overdue")).to_be_visible()

    page.goto("/studies/tsqm/")
    follow(page, "S-001")
    follow(page, "Reopen Baseline")
    give_reason(page, "Back from hospital", "Keep open")
    follow(page, "Add an unscheduled visit")
    give_reason(page, "Dose changed", "Add the visit")
    expect(page.get_by_role("heading", name="Baseline (unscheduled 1) Due")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Calendar file").click()
    assert download.value.path().read_text().count("BEGIN:VEVENT") == 2
    check()
    screenshot(page, "participant-record", scale="css")

    follow(page, "Correct the start date")
    page.get_by_label("Start date", exact=True).fill(timezone.localdate().isoformat())
    give_reason(page, "Typing slip", "Show what would move")
    expect(page.get_by_role("row", name="Baseline")).to_contain_text("Does not move: rescheduled")
    check()
    press(page, "Correct the date")

    follow(page, "Withdraw or change")
    page.get_by_label("Withdrawn: keep the data").check()
    check()
    give_reason(page, "No longer wishes to take part", "Save the status")
    expect(page.get_by_text("All contact has stopped")).to_be_visible()

    page.goto("/studies/tsqm/calendar/")
    expect(page.get_by_role("link", name="S-006")).to_be_visible()
    expect(page.get_by_role("link", name="S-001")).to_have_count(0)
    check()
    page.goto("/studies/tsqm/progress/")
    expect(page.locator("svg desc")).to_contain_text("Enrolled: 8; In follow-up: 4; Completed: 2")
    check()
    screenshot(page, "progress", scale="css")
