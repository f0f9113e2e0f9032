from playwright.sync_api import expect

from epro.responses.entry.answering import save_answers
from tests import cast
from tests.journeys.staff import sign_in
from tests.services import smtp_server, wait_until


def test_a_clinician_is_emailed_and_acknowledges_on_a_phone(phone, axe, settings, request):
    # Given a patient who answered item 9 and went no further
    person = cast.make_participant(cast.make_study("mtsm", companions=True), name="Test Patient", phone="07700 900001")
    save_answers(actor=person.actor, response=cast.start(person, "phq9"), answers={"q9": 1})

    # When the recipient follows the email
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        request.getfixturevalue("worker")
        [email] = wait_until(lambda: server.messages)
    phone.set_content(email.get_body(["html"]).get_content())
    axe(phone)
    phone.get_by_role("link", name="Sign in to epro").click()
    sign_in(phone, email["To"])
    expect(phone.get_by_role("link", name="07700 900001")).to_be_visible()
    expect(phone.get_by_role("region", name="Safety alerts")).to_be_visible()

    # Then it takes a note to close it
    phone.get_by_role("button", name="Acknowledge").click()
    expect(phone.get_by_text("Write a note of what was done.").first).to_be_visible()
    axe(phone)
    phone.get_by_label("What was done").fill("Rang the patient, who is safe.")
    phone.get_by_role("button", name="Acknowledge").click()
    expect(phone.get_by_text("No alert is open.")).to_be_visible()
    expect(phone.get_by_role("region", name="Safety alerts")).to_have_count(0)
    axe(phone)
