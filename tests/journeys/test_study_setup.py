from datetime import date

from playwright.sync_api import expect

from epro.studies.models import Study
from tests import cast
from tests.journeys.staff import sign_in


def test_a_study_goes_from_a_template_to_live_and_its_schedule_changes(desktop, axe, screenshot):
    page = desktop

    def follow(name):
        page.get_by_role("link", name=name).first.click()
        page.wait_for_load_state()
        axe(page)

    def press(name):
        page.get_by_role("button", name=name).click()
        page.wait_for_load_state()

    # Given an administrator, and two clinicians with accounts
    administrator = cast.make_user("administrator", is_administrator=True)
    clinicians = [cast.make_user(name) for name in ("clinician", "deputy")]
    page.goto("/new-study/")
    sign_in(page, administrator.email)

    # When they create a study from the MTSM template, and give it a team and a site
    axe(page)
    page.get_by_label("(MTSM)").check()
    page.get_by_label("Name of the study").fill("Migraine follow-up")
    page.get_by_label("Organisation").fill("Test Trials Unit")
    page.get_by_label("First site").fill("North")
    page.get_by_label("Time zone").select_option("Europe/London")
    press("Create the study")
    follow("Open the team")
    for clinician in clinicians:
        follow("Add someone")
        page.get_by_label("Person").select_option(str(clinician.pk))
        page.get_by_label("Clinician:").check()
        press("Save")
    page.goto("/studies/migraine_follow_up/setup/sites/north/")
    axe(page)
    page.get_by_label("Contact").fill("Ring the study office on 01632 960001.")
    page.get_by_label("Alert recipient").select_option(str(clinicians[0].pk))
    page.get_by_label("Alert deputy").select_option(str(clinicians[1].pk))
    page.get_by_label("Urgent help, in English").fill("Ring 111, or 999 in an emergency.")
    page.get_by_label("When answers are read, in English").fill("Within two working days.")
    press("Save")

    # And add a timepoint for one arm
    follow("Add a timepoint")
    page.get_by_label("Name", exact=True).fill("Month 3")
    page.get_by_label("Time after the start date").fill("3")
    page.get_by_label("Calendar months").check()
    press("Save")
    page.locator("summary", has_text="PPMQ").first.click()
    page.get_by_label("PPMQ, All of it, Only Headache programme").check()
    axe(page)
    press("Save")
    expect(page.get_by_role("row", name="Month 3")).to_contain_text("Only Headache programme")
    axe(page)
    screenshot(page, "setup-hub", scale="css", full_page=True, clip={"x": 0, "y": 0, "width": 1280, "height": 1050})

    # And take out PHQ-9, whose safety alert rules out stand-in wording
    for timepoint in ("Baseline", "Month 6"):
        page.get_by_role("link", name=f"Instruments at {timepoint}").click()
        page.get_by_label("PHQ-9, All of it, Everyone").uncheck()
        press("Save")

    # Then it goes live only once the stand-in wording is acknowledged
    follow("Go live")
    press("Go live")
    expect(page.get_by_role("alert")).to_contain_text("stand-in wording")
    axe(page)
    page.get_by_label("I understand").check()
    press("Go live")
    expect(page.get_by_role("heading", name="This study is live")).to_be_visible()

    # And a later change shows its effect on visits before it applies
    person = cast.make_participant(Study.objects.get(), "M-001", start_date=date(2027, 8, 31))
    follow("Timing of Month 6")
    page.get_by_label("Window, in days").fill("28")
    press("Save")
    expect(page.get_by_role("row", name="M-001")).to_contain_text("29 Feb 2028 to 28 Mar 2028")
    axe(page)
    screenshot(page, "setup-preview", scale="css")
    press("Apply the change")
    assert person.visits.get(timepoint__key="month6").closes_on == date(2028, 3, 28)
