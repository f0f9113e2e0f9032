import logging
import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from epro.accounts.actions import set_active
from epro.accounts.credentials import change_password
from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.exchange.models import Token
from epro.operations.locks import lock_study
from epro.operations.trail.verifying import verify
from epro.studies.models import Role
from epro.studies.staff.members import remove_membership, set_membership
from tests import cast
from tests.exchange.api.clients import Program
from tests.operations.trail.lives import tables

FORM = {"name": "Nightly", "study": "tsqm", "scopes": ["read"], "days": 90, "current": cast.PASSWORD}


def ask(secret):
    return Client().get("/api/v1/studies", headers={"Authorization": f"Bearer {secret}"})


def test_a_token_is_shown_once_and_kept_nowhere(staff, signed_in, caplog):
    caplog.set_level(logging.DEBUG)
    client = signed_in(staff.analyst)
    secret = re.search(r"epro_[\w-]+", client.post("/accounts/tokens/new/", FORM).text)[0]
    assert "Never used" in client.get("/accounts/").text
    assert [each["key"] for each in ask(secret).json()["items"]] == ["tsqm"]
    Client().get("/api/v1/studies/other", headers={"Authorization": f"Bearer {secret}"})
    page = client.get("/accounts/").text
    assert "Last used" in page
    assert secret[5:] not in page + str(tables()) + str(dict(client.session)) + caplog.text
    assert "already have a token" in client.post("/accounts/tokens/new/", FORM).text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"scopes": ["read", "identify"]}, "cannot have: identify"),
        ({"scopes": []}, "Choose at least one"),
        ({"days": 366}, "365"),
        ({"current": "wrong"}, "not your password"),
        ({"study": "third"}, "Choose a study."),
    ],
)
def test_a_token_that_cannot_be_made(staff, signed_in, change, cause):
    cast.make_user("analyst", cast.make_study(key="second"), Role.COORDINATOR)
    cast.make_study(key="third")
    assert cause in signed_in(staff.analyst).post("/accounts/tokens/new/", FORM | change).text
    assert not Token.objects.exists()


def test_it_expires(program, time_machine):
    time_machine.move_to(timezone.now() + timedelta(days=29))
    assert program.get().status_code == 200
    time_machine.shift(timedelta(days=1))
    assert program.get().status_code == 401


def test_it_dies_for_good_with_the_account_or_the_membership(study, staff, program):
    analysts = Program(staff.analyst, study)
    for active in (False, True):
        set_active(actor=CONSOLE, user=staff.coordinator, active=active)
        assert program.get().status_code == 401
    remove_membership(actor=CONSOLE, study=study, user=staff.analyst)
    set_membership(actor=CONSOLE, study=study, user=staff.analyst, role=Role.ANALYST)
    assert analysts.get().status_code == 401


def test_a_new_password_ends_it(staff, program):
    change_password(user=staff.coordinator, password="another password for tests")
    assert program.get().status_code == 401


def test_it_follows_its_owners_present_role(study, staff, participant, program):
    assert program.items("/participants")[0]["contact"]["name"] == "Test Patient"
    set_membership(actor=CONSOLE, study=study, user=staff.coordinator, role=Role.ANALYST)
    assert program.items("/participants")[0]["contact"] is None
    assert program.get(f"/participants/{participant.pk}/link").status_code == 403


def test_an_administrator_revokes_anyones_even_in_a_locked_study(study, staff, program, signed_in):
    lock_study(actor=CONSOLE, study=study, reason="Final")
    address, client = f"/accounts/tokens/{program.token.pk}/revoke/", signed_in(staff.administrator)
    assert signed_in(staff.clinician).post(address).status_code == 404
    assert address in client.get(f"/staff/{staff.coordinator.pk}/").text
    assert program.get().status_code == 200
    client.post(address)
    assert program.get().status_code == 401
    assert Event.objects.get(action="token.revoked").actor == "administrator@example.org"
    assert Program(staff.analyst, study).get().json()["locked"]
    assert not verify().problems


def test_wrong_tokens_are_throttled_and_a_right_one_still_works(program):
    replies = [ask("epro_" + "a" * 43) for _ in range(21)]
    assert [reply.status_code for reply in replies] == [401] * 20 + [429]
    assert replies[0]["WWW-Authenticate"] == "Bearer"
    assert replies[-1]["Retry-After"] == "600"
    reply = program.get()
    assert (reply.status_code, reply["Cache-Control"], reply.cookies) == (200, "no-store", {})
