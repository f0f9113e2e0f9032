"""Consent is published, and given on the clinic's tablet, which then forgets the patient."""

from playwright.sync_api import expect

from epro.audit.actors import CONSOLE
from epro.portal.models import Handover
from epro.studies.language.patient_texts import set_text
from epro.studies.models import Study, Text
from epro.studies.participants.links import link_path
from epro.studies.staff.record_address import record_url
from tests import cast
from tests.journeys.patient import answer, forward, give, press, send
from tests.journeys.staff import sign_in

HELP = "Ring the duty nurse on 01632 960999, at any hour."
INFORMATION = """# Why we are asking
This synthetic study follows how people feel during treatment.

# Your choice
- Taking part is voluntary.
- You can stop at any time, and your care will not change."""


def given_a_study_that_needs_consent():
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "phq9"}]}
    design = {"timepoints": [timepoint], "diaries": ["headache_diary"]}
    study = cast.make_study(design, live=False, state=Study.State.LIVE, requires_consent=True, show_results=True)
    set_text(actor=CONSOLE, study=study, kind=Text.Kind.URGENT_HELP, language="en", body=HELP, site=study.sites.get())
    cast.make_user("coordinator", study, "coordinator")
    return cast.make_participant(study, "S-001", name="Synthetic Patient")


def open_as_coordinator(page, path):
    page.goto(path)
    sign_in(page, "coordinator@example.org")


def follow(page, name):
    press(page, page.get_by_role("link", name=name).first)


def test_consent_and_a_visit_on_the_tablet(desktop, phone, axe, screenshot):
    person, page = given_a_study_that_needs_consent(), desktop
    open_as_coordinator(page, "/")
    page.goto("/studies/study/setup/consent/new/")
    page.get_by_label("In English").fill(INFORMATION)
    axe(page)
    for button in ("Preview", "Publish"):
        press(page, button)
        axe(page)

    page = phone
    open_as_coordinator(page, "/")
    page.goto(record_url(person))
    axe(page)
    follow(page, "Hand over a tablet")
    axe(page)
    press(page, "Sign out and hand over")
    axe(page)
    screenshot(page, "tablet-consent", full_page=True)
    press(page, "I agree")
    forward(page)
    answer(page, {f"q{number}": 0 for number in range(1, 9)}, until="q9")
    give(page, "q9", 1)
    expect(page.get_by_text(HELP)).to_be_in_viewport()
    axe(page)
    answer(page, {"q9": 0})
    send(page)
    expect(page.get_by_text(HELP)).to_be_visible()
    axe(page)

    seen = set()
    while page.go_back() and page.url != "about:blank":
        seen.add(page.get_by_role("heading", level=1).inner_text())
    assert seen == {"Please hand the tablet back", "Sign in"}
    assert person.responses.submitted().get().mode == "tablet"

    page.goto(link_path(person))
    axe(page)
    follow(page, "See your results")
    axe(page)


def test_an_idle_tablet_blanks_itself(site, open_page, desktop, axe):
    person = given_a_study_that_needs_consent()
    Study.objects.update(requires_consent=False)
    page = desktop
    open_as_coordinator(page, record_url(person))
    follow(page, "By telephone")
    forward(page)
    axe(page)
    follow(page, "Back to the record")
    follow(page, "Hand over a tablet")
    press(page, "Show a QR code")
    axe(page)

    tablet = open_page(site.url, phone=True)
    tablet.clock.install()
    tablet.goto(page.locator("main code").inner_text())
    tablet.clock.fast_forward("14:00")
    expect(tablet.get_by_text("Synthetic Patient")).to_be_visible()
    tablet.clock.fast_forward("01:01")
    expect(tablet.get_by_role("heading", level=1)).to_have_text("Please hand the tablet back")
    assert not Handover.objects.live().exists()


def test_a_failing_server_is_not_called_a_lost_connection(site, browser):
    link = link_path(cast.make_participant(cast.make_study()))
    # A page of its own, as the errors that it logs are meant.
    with browser.new_context(base_url=site.url) as context:
        page = context.new_page()
        page.goto(link)
        forward(page)
        page.route("**/question/**", lambda route: route.fulfill(status=500))
        give(page, "q1", 5)
        expect(page.locator("#offline")).to_contain_text("Your answer is not saved yet")
        page.unroute_all()
        expect(page.locator("#offline")).to_be_empty()
        page.reload()
        expect(page.locator("[name=q1][value='5']")).to_be_checked()
