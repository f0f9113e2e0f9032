from playwright.sync_api import expect

from tests import cast
from tests.journeys.patient import press
from tests.journeys.staff import sign_in


def test_a_coordinator_changes_a_rule_on_a_phone_and_puts_it_back(phone, axe):
    page = phone

    def follow(name):
        press(page, page.get_by_role("link", name=name))
        axe(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    # Given a patient whose effectiveness, 66.7, is not under TSQM's own level of 40
    study = cast.make_study()
    cast.complete(cast.make_participant(study), "tsqm", cast.TSQM_MIXED)
    coordinator = cast.make_user("coordinator", study, "coordinator")
    page.goto("/studies/tsqm/setup/")
    sign_in(page, coordinator.email)

    # When the coordinator raises the level, after a slip
    follow("Change attention rules")
    follow("Change the rule for Effectiveness")
    page.get_by_label("Number for that level").fill("700")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("“Effectiveness” runs from 0 to 100")
    axe(page)
    page.get_by_label("Number for that level").fill("70,5")
    press(page, "Save")

    # Then the patient needs attention
    expect(page.get_by_text("Under 70.5 is concerning.")).to_contain_text("The study’s own")
    page.goto("/caseload/")
    expect(page.locator(".caseload")).to_contain_text("Needs attention")

    # And no longer does once the instrument's rule is put back
    page.goto("/studies/tsqm/setup/attention/tsqm/effectiveness/")
    follow("Put back the instrument’s rule")
    press(page, "Remove the study’s rule")
    follow("Where its rules come from")
    page.goto("/caseload/")
    expect(page.locator(".caseload")).not_to_contain_text("Needs attention")
