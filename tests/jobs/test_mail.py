from datetime import timedelta

import pytest
from django.utils import timezone

from epro.jobs.mail.composers import COMPOSERS, Composer, Email, Unwanted
from epro.jobs.mail.models import Hold, Mail
from epro.jobs.mail.outbox import deliver, deliver_due, post, stoppage
from tests.services import Mailbox, free_port, smtp_server

pytestmark = pytest.mark.django_db


def write_note(*, number):
    if number == 0:
        raise Unwanted("Nobody needs it now.")
    inert = f"Note {number}\r\nBcc: other@example.org"
    return Email(to="reader@example.org", subject=inert, sender_name=inert, text="Plain", html="<p>Rich</p>")


NOTE = Composer("test.note", write_note)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(COMPOSERS, NOTE.name, NOTE)


@pytest.fixture
def server(settings):
    with smtp_server() as mailbox:
        settings.EMAIL_URL = mailbox.url
        yield mailbox


def test_a_key_is_sent_once_with_both_parts_and_inert_headers(server):
    mail, stale_copy = post(NOTE, key="a", number=1), post(NOTE, key="a", number=1)
    assert deliver(mail)
    assert not deliver(stale_copy)
    [received] = server.messages
    assert received["Subject"] == "Note 1 Bcc: other@example.org"
    assert received["Bcc"] is None
    assert [each.addr_spec for each in received["From"].addresses] == ["epro@localhost"]
    assert received["Message-ID"] == f"<{mail.message_id.hex}@localhost>"
    assert [part.get_content_type() for part in received.iter_parts()] == ["text/plain", "text/html"]


def test_an_unreachable_server_is_retried_ever_more_slowly_and_then_reported(settings, time_machine):
    settings.EMAIL_URL = f"smtp://127.0.0.1:{free_port()}"
    time_machine.move_to(timezone.now(), tick=False)
    mail, waits = post(NOTE, key="a", number=1), []
    while deliver(mail) and mail.state == "waiting":
        assert not deliver(mail)
        waits.append((mail.send_after - timezone.now()) / timedelta(minutes=1))
        time_machine.move_to(mail.send_after, tick=False)
    assert waits == [1, 5, 15, 60, 180]
    assert Mail.objects.filter(state="failed", cause__contains="could not be reached").exists()


@pytest.mark.parametrize(("code", "state"), [(550, "failed"), (451, "waiting")])
def test_only_a_permanent_rejection_fails_at_once(monkeypatch, settings, code, state):
    async def reject(self, server, session, envelope, address, options):
        return f"{code} {address} is unknown"

    monkeypatch.setattr(Mailbox, "handle_RCPT", reject, raising=False)
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        deliver(post(NOTE, key="a", number=1))
    mail = Mail.objects.get()
    assert mail.state == state
    assert str(code) in mail.cause
    assert "reader@" not in mail.cause


def test_mail_whose_sender_died_goes_after_the_lease(server, time_machine):
    post(NOTE, key="a", number=1)
    Mail.objects.update(state="sending", attempts=1, send_after=timezone.now() + timedelta(minutes=5))
    deliver_due()
    assert not server.messages
    time_machine.move_to(timezone.now() + timedelta(minutes=6))
    deliver_due()
    assert len(server.messages) == 1


def test_held_mail_waits_and_then_only_what_is_current_goes_with_bulk_last(server):
    Hold.objects.create(reason="The data were restored.")
    post(NOTE, key="bulk", number=3, bulk=True)
    post(NOTE, key="unwanted", number=0)
    post(NOTE, key="expired", number=1, expires_at=timezone.now())
    post(NOTE, key="current", number=2)
    deliver_due()
    assert not server.messages
    Hold.objects.all().delete()
    deliver_due()
    assert [each["Subject"][:6] for each in server.messages] == ["Note 2", "Note 3"]


@pytest.mark.parametrize(
    ("demo", "url", "words"),
    [(False, "", "No mail server"), (False, "consolemail://", "must begin"), (True, "smtp://mail.invalid", "demo")],
)
def test_why_nothing_is_sent(settings, demo, url, words):
    settings.EPRO_DEMO, settings.EMAIL_URL = demo, url
    assert words in stoppage()


def test_the_demo_may_use_a_server_on_its_own_machine(settings, server):
    settings.EPRO_DEMO = True
    deliver(post(NOTE, key="a", number=1))
    assert len(server.messages) == 1
