from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from epro.accounts.models import User
from epro.accounts.setup import setup_code
from epro.audit.models import Detail
from tests import cast
from tests.accounts.people import actions_on, is_in, sign_in

ADMINISTRATOR = {"name": "Test administrator", "email": "Admin@Example.org", "password": cast.PASSWORD}


def test_a_new_installation_leads_to_creating_the_administrator_once(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    code = setup_code()

    assert "not the code" in client.post("/setup/", ADMINISTRATOR | {"code": "0000"}).text
    assert client.post("/setup/", ADMINISTRATOR | {"code": code}).url == "/"
    client.post("/setup/", ADMINISTRATOR | {"code": code, "email": "second@example.org"})

    assert list(User.objects.values_list("email", "is_administrator")) == [("admin@example.org", True)]


@pytest.mark.parametrize(
    ("target", "expected"), [("/instruments/", "/instruments/"), ("//example.org/", "/caseload/"), ("/", "/caseload/")]
)
def test_signing_in_returns_to_a_page_of_this_site_only(staff, client, target, expected):
    form = {"login": "Clinician@example.org", "password": cast.PASSWORD}
    assert client.post(f"/accounts/login/?next={target}", form).url == expected


def test_a_wrong_password_signs_nobody_in(staff, client):
    page = client.post("/accounts/login/", {"login": staff.clinician.email, "password": "wrong"})
    assert page.status_code == 200
    assert client.get("/").status_code == 302


def test_sign_ins_failures_and_sign_outs_are_audited(user, client):
    sign_in(client, user, "wrong")
    sign_in(client, "typed-a-secret@example.org")
    sign_in(client, user, REMOTE_ADDR="192.0.2.1")
    client.post("/accounts/logout/")
    assert not is_in(client)
    assert actions_on(user)[1:] == ["user.sign_in_failed", "user.signed_in", "user.signed_out"]
    trail = str(list(Detail.objects.values_list("values")))
    assert "192.0.2.1" in trail
    assert "typed-a-secret" not in trail


@pytest.mark.parametrize("email", ["someone@example.org", "nobody@example.org"])
def test_the_sixth_wrong_password_waits_whether_or_not_there_is_an_account(user, client, email):
    pages = [sign_in(client, email, "wrong").text for _ in range(6)]
    assert ["too many tries" in page for page in pages] == [False] * 5 + [True]


def test_a_throttled_account_opens_from_elsewhere_and_later(user, client, time_machine):
    for _ in range(30):
        sign_in(client, user, "wrong")
    assert sign_in(client, user).status_code == 200
    assert sign_in(Client(), user, REMOTE_ADDR="192.0.2.1").status_code == 302
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert sign_in(client, user).status_code == 302


def test_wrong_passwords_from_many_places_add_up(user, client):
    for place in range(25):
        sign_in(client, user, "wrong", REMOTE_ADDR=f"192.0.2.{place}")
    assert "too many tries" in sign_in(client, user).text


@pytest.mark.parametrize(("headers", "stays"), [({}, True), ({"X-Polling": "1"}, False)])
def test_work_keeps_a_session_alive_and_polling_does_not(user, client, settings, time_machine, headers, stays):
    settings.EPRO_IDLE_MINUTES = 30
    sign_in(client, user)
    time_machine.move_to(timezone.now() + timedelta(minutes=20))
    assert client.get("/", headers=headers).status_code == 200
    time_machine.move_to(timezone.now() + timedelta(minutes=20))
    assert ("signed out after 30 idle minutes" not in client.get("/", follow=True).text) == stays
    assert is_in(client) == stays
