"""Links and tokens that people already hold are worked out exactly as the release worked them out."""

from datetime import date

import pytest

from epro.accounts.models import User
from epro.accounts.password_links import password_link
from epro.outreach.addresses import opt_out_path
from epro.portal.entrance import birth_date_check
from epro.studies.models import Contact, Participant
from epro.studies.participants.links import link_path
from tests.released.opening import EXPECTED, MADE_AT

VECTORS = EXPECTED["vectors"]


@pytest.fixture(autouse=True)
def _fixed_keys_and_clock(settings, time_machine):
    for name, value in VECTORS["settings"].items():
        setattr(settings, name, value)
    time_machine.move_to(MADE_AT, tick=False)


@pytest.fixture
def participant():
    participant = Participant(**VECTORS["participant"])
    participant.contact = Contact(birth_date=date.fromisoformat(VECTORS["birth_date"]))
    return participant


def test_a_personal_link_never_changes(participant):
    assert link_path(participant) == VECTORS["link"]


def test_an_opt_out_link_never_changes(participant):
    assert opt_out_path(participant) == VECTORS["opt_out"]


def test_the_cookie_of_a_date_of_birth_check_never_changes(participant):
    assert birth_date_check.new_token(participant) == VECTORS["birth_date_cookie"]


def test_a_password_link_never_changes():
    assert password_link(User(**VECTORS["user"])) == VECTORS["password_link"]
