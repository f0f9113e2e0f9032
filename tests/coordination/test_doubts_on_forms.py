from datetime import date, timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.operations.erasure.erasing import erase_identity
from tests import cast
from tests.coordination.entry.typist import ticks
from tests.doubtful import confirmed

ENROL = "/studies/tsqm/enrol/"
ONE = {"name": "Example One", "email": "one@example.org", "birth_date": date(1950, 3, 4)}


@pytest.fixture
def desk(study, staff, signed_in):
    cast.make_participant(study, "0041", **ONE)
    cast.make_participant(study, "Ab-7", name="Example Two")
    return signed_in(staff.coordinator)


def form(**details):
    return {"code": "NEW", "start_date": timezone.localdate(), "site": "north"} | details


@pytest.mark.parametrize(
    ("details", "kinds"),
    [
        (ONE, ["same_person"]),
        ({"name": "example one"}, ["similar_person"]),
        ({"name": "Example One", "birth_date": "1950-04-03"}, ["similar_person"]),
        ({"name": "Example One", "birth_date": "1981-07-09"}, []),
        ({"name": "Spouse One", "email": "one@example.org"}, []),
        ({"code": "41"}, ["similar_code"]),
        ({"code": "41", "name": "Someone Else"}, []),
        ({"code": "AB-7", "name": "Someone Else"}, ["similar_code"]),
        ({"code": "NA"}, ["no_value"]),
        ({"code": "1.23E+11", "phone": "4.47701E+11"}, ["rewritten_number"] * 2),
        ({"start_date": "2072-03-01"}, ["start_far_away"]),
        ({"start_date": "2002-03-01", "birth_date": "2020-01-01"}, ["start_far_away", "born_after_start"]),
    ],
)
def test_a_doubtful_newcomer_is_enrolled_only_once_confirmed(desk, study, details, kinds):
    page = desk.post(ENROL, form(**details))
    if kinds:
        assert study.participants.count() == 2
        page = desk.post(ENROL, form(**details) | ticks(page))
    assert (page.status_code, study.participants.count(), confirmed()) == (302, 3, kinds)


def test_a_tick_covers_only_the_person_who_was_shown_and_is_erased_with_them(desk, study):
    asked = desk.post(ENROL, form(**ONE))
    assert "See the record of 0041" in asked.text
    assert 'value="Example One"' in asked.text
    assert desk.post(ENROL, form(code="OTHER", **ONE) | ticks(asked)).status_code == 200
    desk.post(ENROL, form(**ONE) | ticks(asked))
    erase_identity(actor=CONSOLE, participant=study.participants.get(code="NEW"), reason="Asked")
    assert Event.objects.get(action="doubt.confirmed").detail.values_erased


def test_placeholders_are_no_value_and_errors_are_refused(desk, study):
    page = desk.post(ENROL, form(name="#N/A", email="#REF!", phone="NA"))
    assert {name: len(errors) for name, errors in page.context["form"].errors.items()} == {"name": 1, "email": 1}
    assert 'value="#REF!"' in page.text
    page = desk.post(ENROL, form(name="NA", email="n/a", known_as="Na", medication="NULL"), follow=True)
    person = study.participants.get(code="NEW")
    assert (person.contact.name, person.contact.email, person.contact.known_as, person.attributes) == ("", "", "Na", {})
    assert "Left empty, as there was no value: Medication (“NULL”), Name (“NA”) and Email address" in page.text


def test_an_edit_is_asked_only_about_what_it_changes(desk, study):
    person = cast.make_participant(study, "P2", attributes={"medication": "NA"})
    url, same = f"/studies/tsqm/participants/{person.pk}/edit/", ONE | {"site": "north", "medication": "NA"}
    asked = desk.post(url, same | {"revision": 1})
    assert "the same person as 0041" in asked.text
    desk.post(url, same | {"revision": 1} | ticks(asked))
    assert desk.post(url, same | {"revision": 2, "phone": "01632 960123"}).status_code == 302
    assert (person.locked().attributes, confirmed()) == ({"medication": "NA"}, ["same_person"])
    assert "years old at the start date" in desk.post(url, same | {"revision": 3, "birth_date": "1905-03-04"}).text


def test_a_corrected_start_date_is_asked_about_if_it_moves_far(desk, study):
    person = cast.make_participant(study, "OLD", start_date=date(2020, 1, 10))
    cast.complete(person, "tsqm", cast.TSQM_MIXED)
    url, far = f"/studies/tsqm/participants/{person.pk}/start-date/", timezone.localdate() + timedelta(days=3653)

    def correct(day, **more):
        return desk.post(url, {"start_date": day, "previewed": day, "revision": person.locked().revision} | more)

    assert correct("2020-01-12", reason="Misread").status_code == 302
    asked = correct(far, reason="Misread")
    assert "is 10 years from now" in asked.text
    assert person.locked().start_date == date(2020, 1, 12)
    correct(far, reason="Misread", **ticks(asked))
    assert (person.locked().start_date, confirmed()) == (far, ["start_far_away", "after_answers"])
