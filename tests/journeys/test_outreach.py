import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.outreach.models import Call
from epro.outreach.scheduler import review_due
from epro.studies.models import Role
from tests import cast
from tests.journeys.staff import sign_in
from tests.services import smtp_server, wait_until


@pytest.fixture(autouse=True)
def midday(time_machine):
    time_machine.move_to(timezone.now().replace(hour=12))


def join_as_coordinator(page, study):
    user = cast.make_user("coordinator", study, Role.COORDINATOR)
    page.goto("/accounts/login/")
    sign_in(page, user.email)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


def test_beat_sends_an_invitation_whose_reader_opts_out(site, phone, axe, settings, request):
    study = cast.make_study()
    person = cast.make_participant(study, name="Test Patient", email="patient@example.org")
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        request.getfixturevalue("worker")
        [email] = wait_until(lambda: server.messages)
    phone.set_content(email.get_body(["html"]).get_content())
    axe(phone)
    phone.get_by_role("link", name="Stop these emails").click()
    axe(phone)
    phone.get_by_role("button", name="Stop reminders").click()
    expect(phone.get_by_role("heading", level=1)).to_have_text("Your reminders have stopped")
    axe(phone)
    person.refresh_from_db()
    assert person.opted_out


def test_a_coordinator_sets_the_messages_reads_one_prints_a_letter_and_rings(site, desktop, axe, screenshot):
    study = cast.make_study(reminder_days=[], call_days=0)
    cast.make_participant(study, "P-001", name="Test Patient", email="patient@example.org", phone="01632 960002")
    cast.make_participant(study, "P-002", name="Test Reader", address="2 Example Road\nExampleton\nZZ1 1ZZ")
    review_due()
    page = desktop
    join_as_coordinator(page, study)

    page.goto(f"/studies/{study.key}/messages/")
    expect(page.get_by_text("No email is being sent")).to_be_visible()
    axe(page)
    page.get_by_role("link", name="Invitation", exact=True).click()
    expect(page.get_by_text("Dear Test Patient")).to_be_visible()
    axe(page)
    page.go_back()
    page.get_by_role("link", name="Letters to print (1)").click()
    axe(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download on A4").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")

    page.goto(f"/studies/{study.key}/calls/{Call.objects.get(visit__participant__code='P-001').pk}/")
    axe(page)
    page.get_by_label("Left a message").check()
    page.get_by_role("button", name="Record the call").click()
    expect(page.get_by_text("The call to P-001 is recorded.")).to_be_visible()

    page.goto(f"/studies/{study.key}/setup/messages/")
    axe(page)
    page.get_by_label("Reminders, in days").fill("7, 14")
    page.get_by_role("button", name="Save the timing").click()
    axe(page)
    page.get_by_role("button", name="Save and change the windows").click()
    page.get_by_role("link", name="Reminder in English").click()
    page.get_by_label("Subject").fill("A word from {organisation}")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="A word from Test Trials Unit")).to_be_visible()
    axe(page)
    screenshot(page, "message-wording")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Edited")).to_have_count(1)
