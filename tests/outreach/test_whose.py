"""The known-as name: how it is recorded, and the subjects that it begins."""

import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.exchange.imports import participants
from epro.outreach.preferences import set_wording
from epro.outreach.wording import Wording
from epro.studies.models import Participant, Text
from epro.studies.participants.details import change_details, details_of
from epro.studies.setup.attributes import save_attribute
from epro.studies.staff.access import access_to


def test_a_couple_can_tell_their_invitations_and_reminders_apart(study, enrol, inbox, run_at):
    own = Wording("Still open", "{link}", "en")
    set_wording(actor=CONSOLE, study=study, kind=Text.Kind.REMINDER, wording=own)
    enrol(code="A-1", known_as="Ana")
    enrol(code="B-2")
    run_at(1, 10)
    run_at(5, 10)
    assert sorted(email["Subject"] for email in inbox) == [
        "For Ana - Still open",
        "For Ana - Your questionnaire from Test Trials Unit",
        "For B-2 - Still open",
        "For B-2 - Your questionnaire from Test Trials Unit",
    ]


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("Ana\r\nBcc: x@example.org", "Ana Bcc: x@example.org"),
        ("Zoë\u2028{link} %s", "Zoë {link} %s"),
        ("=?utf-8?q?Ben?=", "= ?utf-8?q?Ben?="),
        ("ليلى", "ليلى"),
    ],
)
def test_a_name_stays_text_in_the_subject(enrol, inbox, run_at, given, shown):
    enrol(known_as=given)
    run_at(1, 10)
    [email] = inbox
    assert (email["Subject"].strip(), email["Bcc"]) == (f"For {shown} - Your questionnaire from Test Trials Unit", None)


@pytest.mark.parametrize("is_attribute", [False, True])
def test_a_file_and_an_edit_record_it_unless_an_attribute_has_its_key(study, tmp_path, is_attribute):
    if is_attribute:
        save_attribute(actor=CONSOLE, study=study, key="known_as", new=True, label="Alias")
    table = tmp_path / "people.csv"
    table.write_text("code,start_date,site,known_as\nA-1,2027-03-01,north,Zuzu\n")
    participants.read(access_to(CONSOLE, study), table).carry_out()
    assert participants.read(access_to(CONSOLE, study), table).known == 1
    person = change_details(actor=CONSOLE, participant=Participant.objects.get(), details={"known_as": "Anna"})
    assert details_of(person)["known_as"] == "Anna"
    assert person.addressed_as == ("A-1" if is_attribute else "Anna")
    naming = Event.objects.filter(detail__values__contains="Zuzu")
    assert [each.identifying for each in naming] == [not is_attribute] * 2


def test_the_form_takes_it_and_the_record_shows_it(study, staff, signed_in):
    client = signed_in(staff.coordinator)
    given = {"code": "A-1", "start_date": "2027-03-01", "site": "north", "known_as": " Ana "}
    record = client.post(reverse("coordination:enrol", args=[study.key]), given, follow=True)
    assert "<dt>Known as</dt><dd><bdi>Ana</bdi>" in record.text
