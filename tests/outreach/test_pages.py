from datetime import date

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.jobs.mail.models import Mail
from epro.outreach.models import Call, Message
from epro.outreach.worklist import calls_to_make, failed_messages
from epro.studies.models import Role
from epro.studies.staff.access import access_to
from tests import cast


@pytest.fixture
def url(study):
    return lambda name, *arguments: reverse(f"outreach:{name}", args=[study.key, *arguments])


@pytest.fixture
def coordinator(study, signed_in):
    """Signs in afresh, since the clock jumps."""
    return lambda: signed_in(cast.make_user("coordinator", study, Role.COORDINATOR))


def test_with_no_server_staff_can_read_a_message_and_are_told_that_it_was_not_sent(enrol, run_at, coordinator, url):
    visit = enrol().visits.first()
    run_at(1, 10)
    client = coordinator()
    assert "No email is being sent" in client.get(url("outbox")).text
    page = client.get(url("message", Message.objects.get().pk)).text
    assert "Dear Test Patient" in page
    assert "No mail server is set" in page
    assert "nothing was sent" in client.post(url("send_now"), {"visit": visit.pk}, follow=True).text


def test_a_failed_message_is_shown_and_can_be_tried_again(study, enrol, run_at, coordinator, url, request):
    enrol()
    run_at(1, 10)
    Mail.objects.update(state="failed", cause="The mail server rejected the address.")
    [failed] = failed_messages(access_to(CONSOLE, study))
    client, inbox = coordinator(), request.getfixturevalue("inbox")
    assert "rejected the address" in client.get(url("outbox"), {"state": "failed"}).text
    assert "rejected the address" not in client.get(url("outbox"), {"state": "sent"}).text
    client.post(url("message", failed.pk))
    run_at(1, 11)
    assert "Only a message that has failed" in client.post(url("message", failed.pk), follow=True).text
    assert len(inbox) == 1


def test_the_outbox_takes_the_same_queries_however_long(enrol, run_at, coordinator, url):
    client, counts = coordinator(), []
    for more in (1, 5):
        for _ in range(more):
            enrol()
        run_at(1, 10, more)
        client.get(url("outbox"))  # the first look is recorded in the trail
        with CaptureQueriesContext(connection) as queries:
            client.get(url("outbox"), {"sort": "participant"})
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_call_is_recorded_once_and_can_come_back(study, enrol, run_at, coordinator, url):
    enrol()
    run_at(1, 10)
    run_at(5, 10)
    run_at(8, 10)
    client, page = coordinator(), url("call", Call.objects.get().pk)
    assert "15 March 2027" in client.post(page, {"outcome": "no_reply", "again_on": "2027-03-16"}).text
    assert client.post(page, {"outcome": "no_reply", "again_on": "2027-03-10", "next": "//x"}).url.startswith("/stud")
    assert "Someone else has recorded" in client.post(page, {"outcome": "declined"}).text
    assert not calls_to_make(access_to(CONSOLE, study))
    run_at(10, 9)
    assert calls_to_make(access_to(CONSOLE, study)).get().attempt == 2


def test_timing_that_changes_windows_is_shown_first(study, enrol, coordinator, url):
    visit, client = enrol().visits.first(), coordinator()
    study.refresh_from_db()
    timing = {"revision": study.revision, "send_hour": 9, "reminder_days": "14; 7", "call_days": 2}
    assert "is not a whole number" in client.post(url("settings"), timing | {"reminder_days": "7, soon"}).text
    assert "24 Mar 2027" in client.post(url("settings"), timing).text  # 1 March + 14 + 2 + 7
    visit.refresh_from_db()
    assert visit.closes_on == date(2027, 3, 15)
    client.post(url("settings"), timing | {"confirmed": ""})
    visit.refresh_from_db()
    assert visit.closes_on == date(2027, 3, 24)
    assert "Someone else changed" in client.post(url("settings"), timing | {"send_hour": 8}).text


def test_a_text_is_previewed_saved_and_reset(study, coordinator, url):
    client, page = coordinator(), url("text", "reminder", "fr")
    study.refresh_from_db()
    text = {"revision": study.revision, "subject": "Rappel", "body": "Bonjour {name},\r\n\r\n{link}"}
    own = study.texts.filter(kind="reminder", language="fr")
    assert "Bonjour Sam Example," in client.post(page, text | {"preview": ""}).text
    assert not own.exists()
    client.post(page, text)
    assert own.get().body == "Bonjour {name},\n\n{link}"
    client.post(page, {"revision": study.revision + 1, "reset": ""})
    assert not own.exists()


def test_staff_can_stop_and_restart_reminders(enrol, coordinator, url):
    person, client = enrol(), coordinator()
    for name, opted_out in (("stop_reminders", True), ("restart_reminders", False)):
        client.post(url(name, person.pk), {"reason": "Asked by telephone"})
        person.refresh_from_db()
        assert person.opted_out is opted_out


def test_only_the_sites_coordinators_reach_a_participants_messages(study, enrol, run_at, signed_in, url):
    person = enrol(site="north")
    for day in (1, 5, 8):
        run_at(day, 10)
    south = signed_in(cast.make_user("south", study, Role.COORDINATOR, sites=["south"]))
    clinician = signed_in(cast.make_user("clinician", study, Role.CLINICIAN))
    message, call = Message.objects.first(), Call.objects.get()
    for page in (url("message", message.pk), url("call", call.pk), url("stop_reminders", person.pk)):
        assert (south.get(page).status_code, clinician.get(page).status_code) == (404, 403)
    assert person.code not in south.get(url("outbox")).text
    assert south.get(url("settings")).status_code == 403
    south.post(url("send_now"), {"visit": message.visit_id})
    assert Message.objects.count() == 2
    assert south.post(url("print_letters"), {"visit": message.visit_id}).status_code == 302


def test_the_record_shows_what_was_sent_and_offers_only_what_is_allowed(study, enrol, inbox, run_at):
    person = enrol()
    for day in (1, 5, 8):
        run_at(day, 10)
    context = {"access": access_to(CONSOLE, study), "participant": person, "csrf_token": "x"}
    card = render_to_string("outreach/record.html", context)
    assert card.index("5 Mar 2027, 10:00") < card.index("1 Mar 2027, 10:00")
    offers = ["Record the call", "Send an email now", "Print a letter", "Stop reminders"]
    assert all(offer in card for offer in offers)
    person.opted_out = True
    card = render_to_string("outreach/record.html", context)
    assert not any(offer in card for offer in offers)
    assert "Restart reminders" in card
