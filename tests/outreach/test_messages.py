"""What patients receive: emails, the opt-out and letters."""

import io
import re
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.test import Client
from pypdf import PdfReader

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.outreach.letters import print_letters
from epro.outreach.messages import send_now
from epro.outreach.models import Message
from epro.outreach.preferences import set_wording
from epro.outreach.wording import Wording
from epro.outreach.worklist import letters_to_print
from epro.studies.models import Text
from epro.studies.participants.links import link_url, replace_link, token_for
from epro.studies.staff.access import access_to
from tests import cast


def part(email, kind):
    return email.get_body([kind]).get_content()


def test_an_email_has_the_link_and_nothing_about_health_and_the_link_is_stored_nowhere(study, enrol, inbox, run_at):
    person = enrol()
    run_at(1, 10)
    [email] = inbox
    for body in (part(email, "plain"), part(email, "html")):
        assert link_url(person) in body
        assert "15 March 2027" in body
        assert not re.search(f"TSQM|satisfaction|medic|Examplamide|{study.name}", body + email["Subject"], re.I)
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            assert token_for(person) not in str(cursor.fetchall())


def test_a_name_stays_inert_in_the_studys_own_words(study, enrol, inbox, run_at):
    own = Wording("Para {name}", "Hola {name}:\n\n{link}", "es")
    set_wording(actor=CONSOLE, study=study, kind=Text.Kind.INVITATION, wording=own)
    enrol(code="P1", name="<script>{link}\r\nBcc: x@example.org", language="es", fallback_language="en")
    run_at(1, 10)
    [email] = inbox
    assert email["Subject"].endswith(" P1 - Para <script>{link} Bcc: x@example.org")
    assert email["Bcc"] is None
    assert "Hola &lt;script&gt;{link} Bcc" in part(email, "html")
    assert "<script>" not in part(email, "html")
    assert '<html lang="es"' in part(email, "html")


@pytest.mark.parametrize(
    ("subject", "body", "complaint"),
    [
        ("Hello", "No link", "must have {link} once"),
        ("Hello", "{link} {link}", "must have {link} once"),
        ("{link}", "{link}", "cannot go in the subject"),
        ("Hello", "{medication} {link}", "has {medication}"),
        ("Hello", "{name.__class__} {link}", "not a placeholder"),
        ("Hello {name", "{link}", "subject has a curly bracket"),
        ("Hello", "Welcome to test study TSQM. {link}", "health"),
    ],
)
def test_wording_is_checked_on_saving(study, subject, body, complaint):
    with pytest.raises(Refused, match=re.escape(complaint)):
        set_wording(actor=CONSOLE, study=study, kind=Text.Kind.REMINDER, wording=Wording(subject, body, "en"))
    assert not study.texts.filter(kind="reminder").exists()


def test_a_scanner_changes_nothing_and_one_click_opts_out(enrol, inbox, run_at):
    person, browser = enrol(), Client(enforce_csrf_checks=True)
    run_at(1, 10)
    for url in re.findall(r'href="([^"]+)"', part(inbox[0], "html")):
        assert browser.get(urlsplit(url).path).status_code == 200
    person.refresh_from_db()
    assert not person.opted_out
    assert not person.responses.exists()

    assert inbox[0]["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    path = urlsplit(inbox[0]["List-Unsubscribe"].strip(" <>")).path
    assert browser.post(path[:-2] + "x/").status_code == 404
    assert browser.post(path, {"List-Unsubscribe": "One-Click"}).status_code == 200
    run_at(5, 10)
    assert len(inbox) == 1
    browser.post(path, {"restart": ""})
    run_at(5, 11)
    assert len(inbox) == 2
    replace_link(actor=CONSOLE, participant=person, reason="Sent to the wrong address")
    assert browser.post(path).status_code == 404


@pytest.mark.parametrize("base", ["", "http://localhost:8000", "http://127.0.0.2", "http://[::1]:8000", "example.org"])
def test_a_link_that_a_patient_could_not_open_is_neither_sent_nor_printed(study, enrol, inbox, run_at, settings, base):
    settings.EPRO_BASE_URL, settings.EPRO_ALLOW_LOOPBACK_LINKS = base, False
    visit = enrol().visits.first()
    run_at(1, 10)
    assert not inbox
    assert "EPRO_BASE_URL" in Message.objects.get().mail.cause
    with pytest.raises(Refused, match="EPRO_BASE_URL"):
        send_now(actor=CONSOLE, visits=[visit])
    with pytest.raises(Refused, match="EPRO_BASE_URL"):
        print_letters(actor=CONSOLE, study=study, visit_ids=[visit.pk], fallback_url="https://staff.example.org/")
    settings.EPRO_BASE_URL = "https://epro.example.org"
    run_at(1, 11)
    assert len(inbox) == 1


def test_each_letter_is_one_page_with_its_own_link(study, enrol, run_at):
    address = "Flat 1\n2 Example Road\nExampleton\nExampleshire\nZZ1 1ZZ"
    people = [enrol(code=code, email="", name=f"<b>{code}</b>", address=address) for code in "AB"]
    run_at(1, 10)
    pdf, tally = print_letters(actor=CONSOLE, study=study, visit_ids=study.visits.values_list("pk", flat=True))
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]
    for person, page in zip(people, pages, strict=True):
        assert link_url(person) in "".join(page.split())
        assert f"Dear <b>{person.code}</b>," in page
        assert not re.search("TSQM|Examplamide", page, re.I)
    assert tally.done == Event.objects.filter(action="letter.printed").count() == 2
    assert not letters_to_print(access_to(CONSOLE, study))


def test_an_invitation_waits_for_wording_and_comes_in_their_language(enrol, inbox, run_at):
    enrol(language="es")
    run_at(1, 10)
    assert not inbox
    cast.make_pack("tsqm", "es")
    run_at(1, 11)
    [email] = inbox
    assert email["Subject"].endswith(" - Su cuestionario de Test Trials Unit")
    assert "15 de marzo de 2027" in part(email, "plain")
