from playwright.sync_api import expect

from epro.audit.actors import CONSOLE
from epro.authoring.drafts import start_draft
from tests import cast
from tests.authoring.amendments.trial import REWORDED, asked, make_trial
from tests.journeys.patient import press
from tests.journeys.staff import sign_in


def test_an_amendment_is_issued_at_a_desk_and_adopted_on_a_phone(desktop, phone, axe, screenshot):
    def follow(page, name):
        press(page, page.get_by_role("link", name=name))
        check(page)

    def check(page):
        axe(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]

    # Given a running trial at two sites, and a draft that rewords a question and an answer that someone has given
    study = make_trial()
    north, south = (cast.make_participant(study, site=key) for key in ("north", "south"))
    cast.complete(north, "sleep", {"quality": 1})
    draft = start_draft(actor=CONSOLE, study=study, source=REWORDED.replace("Fairly", "Fairly well"))
    page, coordinator = desktop, cast.make_user("coordinator", study, "coordinator")
    page.goto(f"/studies/trial/questionnaires/drafts/{draft.pk}/publish/")
    sign_in(page, coordinator.email)

    # When the coordinator publishes it, adds a timepoint and issues both, site by site
    check(page)
    expect(page.get_by_text("This concerns 1 stored response.")).to_be_visible()
    page.get_by_label("I have read what this means").check()
    press(page, "Add to the next amendment")
    follow(page, "Add a timepoint")
    page.get_by_label("Name").fill("Week 8")
    page.get_by_label("Time after the start date").fill("56")
    press(page, "Add to the amendment")
    page.get_by_label("Sleep, All of it, Everyone").check()
    check(page)
    press(page, "Add to the amendment")
    check(page)
    follow(page, "Review and issue")
    screenshot(page, "amendment", full_page=True, clip={"x": 0, "y": 0, "width": 1280, "height": 1250})
    page.get_by_label("Reason").fill("The committee asked for a clearer question and a later visit.")
    page.get_by_label("Site by site").check()
    page.get_by_label("I have read what this means").check()
    press(page, "Issue the amendment")
    check(page)
    follow(page, "Amendments")

    # And the south's own coordinator adopts it
    phone.goto("/studies/trial/worklist/")
    sign_in(phone, cast.make_user("local", study, "coordinator", sites=["south"]).email)
    follow(phone, "Amendment 1")
    follow(phone, "Adopt at")
    press(phone, "Adopt it now")

    # Then the south has it, and the north does not
    expect(phone.get_by_text("Amendment 1 is in force at")).to_be_visible()
    assert (asked(south)["week_8"], list(asked(north))) == ((56, "sleep 2"), ["baseline", "week4"])
