from datetime import date
from functools import partial

import pytest
from playwright.sync_api import expect

from epro.responses.alerts.actions import acknowledge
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


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_a_worse_answer_is_not_closed_unseen(screen, site, axe, request):
    # Given an alert that was raised again, for a patient who does not pick up
    page, study = request.getfixturevalue(screen), cast.make_study("mtsm", companions=True)
    study.sites.update(alert_steps="1. Ring within the hour.\n2. If nobody answers twice, ring their GP.")
    known = {"name": "Test Patient", "phone": "07700 900001", "address": "1 Test Street\nTestham"}
    person = cast.make_participant(study, birth_date=date(1970, 3, 4), **known)
    cast.complete(person, "phq9", {"q9": 0})
    later = person.visits.filter(timepoint__assignments__instrument="phq9").exclude(timepoint__key="baseline").first()
    answer = partial(save_answers, actor=person.actor, response=cast.start(person, "phq9", later.timepoint.key))
    answer(answers={"q1": 3, "q2": 2, "q9": 1})
    acknowledge(actor=cast.make_user("deputy").actor, alert=person.alerts.get(), note="Passing thoughts, no plan.")
    answer(answers={"q9": 2})
    page.goto(f"/studies/mtsm/alerts/{person.alerts.open().get().pk}/")
    sign_in(page, "recipient@example.org")
    expect(page.get_by_text("Passing thoughts, no plan.")).to_be_visible()
    page.get_by_role("button", name="Tried, no answer").click()
    expect(page.get_by_role("heading", name="Tried, no answer")).to_be_visible()
    axe(page)

    # When the answer gets worse while the clinician writes
    page.get_by_label("What was done").fill("Rang the patient.")
    answer(answers={"q9": 3})
    page.get_by_role("button", name="Acknowledge").click()

    # Then they are shown it before it can be closed
    expect(page.get_by_role("alert")).to_contain_text("got worse after you opened this page")
    expect(page.get_by_text("Nearly every day").first).to_be_visible()
    axe(page)
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_text("No alert is open.")).to_be_visible()
