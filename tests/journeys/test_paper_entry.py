from datetime import date

import pytest
from playwright.sync_api import expect

from epro.responses.models import Response
from tests import cast
from tests.coordination.entry.typist import visit_url
from tests.portal import every_type


@pytest.fixture
def participant(study):
    return cast.make_participant(study, "P-001", start_date=date(2020, 1, 10))


def sign_in_at(page, url):
    page.goto(url)
    page.locator("[name=login]").fill("coordinator@example.org")
    page.locator("[name=password]").fill(cast.PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_url(url)


def test_a_paper_is_typed_and_corrected_by_keyboard_alone(desktop, staff, participant, axe, screenshot):
    page, keys = desktop, desktop.keyboard

    def follow(name):
        page.get_by_role("link", name=name).press("Enter")
        expect(page.locator("[name=completed_on]")).to_be_focused()

    # Given a participant's paper TSQM
    sign_in_at(page, f"/studies/tsqm/participants/{participant.pk}/")
    follow("Enter from paper")

    # When it is typed without a pause, with one slip, "No" to side effects, and the last question blank
    keys.type("02022020\n5\n66\n4\n0\n6\n7\n5\n4\n3\n")
    expect(page.locator("[name=item-q14]")).to_be_focused()
    expect(page.locator("#item-q4-echo")).to_have_text("No")
    expect(page.get_by_text("2 February 2020 is outside the window.")).to_be_visible()
    expect(page.locator("#item-q8-echo")).to_have_text("Skipped")
    expect(page.locator("#item-q2-echo")).to_contain_text("must be one of")
    axe(page)
    screenshot(page, "paper-entry", full_page=True, clip={"x": 0, "y": 170, "width": 1280, "height": 733}, scale="css")
    keys.type("\n\n")

    # Then the slip is pointed out, and mending it is all that is left to do
    expect(page.get_by_role("alert")).to_be_focused()
    axe(page)
    keys.press("Tab")
    keys.press("Enter")
    expect(page.locator("[name=item-q2]")).to_be_focused()
    keys.press("ControlOrMeta+a")
    keys.type("6")
    page.get_by_role("button", name="Save the answers").press("Enter")
    expect(page.get_by_text("TSQM at Baseline was entered from paper.")).to_be_visible()
    given = {"q1": 5, "q2": 6, "q3": 4, "q4": 0, "q9": 6, "q10": 7, "q11": 5, "q12": 4, "q13": 3, "q14": None}
    assert Response.objects.get().answers == given

    # When the side effects turn out to be "Yes", the correction is kept beside the original
    follow("Correct TSQM")
    keys.type("\n\n\n\n1")
    keys.press("Tab")
    keys.type("3\n")
    expect(page.locator("#item-q5-echo")).to_have_text("Somewhat")
    page.get_by_label("Reason").press_sequentially("Read the wrong box\n\n")
    expect(page.get_by_role("row").filter(has_text="Read the wrong box")).to_contain_text("No (0)Yes (1)")
    axe(page)
    assert Response.objects.get().answers["q5"] == 3


def test_without_javascript_enter_checks_and_does_not_save(phone_without_javascript, staff, participant):
    page = phone_without_javascript
    sign_in_at(page, visit_url(participant, "tsqm"))
    page.get_by_label("Date on the paper").fill("2020-02-02")
    page.locator("[name=item-q4]").press_sequentially("0\n")

    expect(page.locator("#item-q5-echo")).to_have_text("Skipped")
    assert not Response.objects.exists()
    page.get_by_role("button", name="Save the answers").click()
    expect(page.get_by_text("was entered from paper")).to_be_visible()


def test_a_doubtful_date_is_confirmed_or_taken_to_its_own_visit_by_keyboard(desktop, axe):
    page, keys = desktop, desktop.keyboard
    study = cast.make_study("mtbq")
    cast.make_staff(study)
    person = cast.make_participant(study, "P-002", start_date=date(2020, 1, 10))

    # Given month 9's paper, typed on the baseline's page
    sign_in_at(page, visit_url(person, "mtbq"))
    expect(page.locator("[name=completed_on]")).to_be_focused()
    keys.type("10102020\n" + "4\n" * 10 + "\n")

    # Then it is asked about, and a further Enter confirms nothing
    tick = page.get_by_label("The date and the visit are both right")
    expect(tick).to_be_focused()
    axe(page)
    with page.expect_navigation():
        keys.press("Enter")
    expect(tick).to_be_focused()
    assert not Response.objects.exists()

    # When it is taken to month 9, nothing is typed again
    for key in ("Tab", "Tab", "Enter"):
        keys.press(key)
    expect(page.get_by_text("These answers will be for Month 9.")).to_be_visible()
    page.get_by_role("button", name="Save the answers").press("Enter")
    expect(page.get_by_text("MTBQ at Month 9 was entered from paper.")).to_be_visible()
    assert list(Response.objects.get().answers.values()) == [4] * 10

    # And a baseline paper that really was late takes two more keys
    page.goto(visit_url(person, "mtbq"))
    keys.type("04042020\n" + "1\n" * 10 + "\n")
    expect(page.get_by_label("I have checked")).to_be_focused()
    keys.type(" \n")
    expect(page.get_by_text("MTBQ at Baseline was entered from paper.")).to_be_visible()


def test_what_is_typed_ahead_of_a_slow_server_is_all_saved_where_it_was_meant(desktop):
    page, participant, waiting = desktop, every_type.asked("phq9"), []
    cast.make_user("coordinator", participant.study, "coordinator")
    sign_in_at(page, visit_url(participant, "phq9"))
    page.get_by_label("Date on the paper").fill(participant.today().isoformat())

    # Given a server that has not yet said where the cursor goes after the first answer
    page.route("**/paper/", lambda route: waiting.append(route) if waiting is not None else route.continue_())
    page.keyboard.type("\n1\n2\n3\n1\n2\n3\n1")
    page.keyboard.press("ArrowDown")
    page.keyboard.type("2\n3\n")

    # When the typist clicks into the last cell, pastes its answer, and clicks Save
    page.locator("[name=item-q10]").click()
    page.keyboard.insert_text("1")
    page.get_by_role("button", name="Save the answers").click()
    held, waiting = waiting, None
    for route in held:
        route.continue_()

    expect(page.get_by_text("was entered from paper")).to_be_visible()
    response = Response.objects.get()
    assert [response.answers[f"q{number}"] for number in range(1, 11)] == [1, 2, 3, 1, 2, 3, 1, 2, 3, 1]
    assert response.alerts.filter(safety=True).exists()
