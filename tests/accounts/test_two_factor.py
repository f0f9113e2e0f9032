from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from epro.audit.models import Event
from epro.audit.seals import seal
from epro.outreach import addresses
from epro.studies.participants.links import link_path
from tests import cast
from tests.accounts.people import actions_on, choose, code_for, is_in, set_up_two_factor, sign_in


@pytest.fixture
def factor(user, client):
    sign_in(client, user)
    return set_up_two_factor(client)


def gets_in(user, *codes):
    client = Client()
    sign_in(client, user)
    for code in codes:
        client.post("/accounts/login/code/", {"code": code})
    return is_in(client)


def test_where_it_is_required_nothing_opens_before_it_is_set_up(user, client, settings):
    settings.EPRO_REQUIRE_TWO_FACTOR = True
    other = Client()
    sign_in(other, user)
    sign_in(client, user)
    assert client.get("/instruments/").url == "/accounts/two-factor/?next=/instruments/"
    assert "not right" in client.post("/accounts/two-factor/", {"code": "1"}).text
    set_up_two_factor(client)
    assert is_in(client)
    assert not is_in(other)
    assert "required here" in client.post("/accounts/two-factor/off/", {"current": cast.PASSWORD}).text


def test_a_password_alone_is_not_enough_and_each_code_works_once(user, factor):
    key, recovery = factor
    code = code_for(key, ahead=30)
    assert not gets_in(user)
    assert gets_in(user, code)
    assert not gets_in(user, code, f"{code[:3]} {code[3:]}")
    assert gets_in(user, recovery[0])
    assert not gets_in(user, recovery[0])
    assert len(recovery) == 10


def test_five_wrong_codes_stop_the_sixth_for_a_while(user, factor, time_machine):
    assert not gets_in(user, *"12345", factor[1][0])
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert gets_in(user, factor[1][0])


def test_the_secret_is_never_stored_in_the_clear(user, client):
    sign_in(client, user)
    client.get("/accounts/two-factor/")
    waiting = str([session.get_decoded() for session in Session.objects.all()])
    key, _ = set_up_two_factor(client)
    assert key.replace(" ", "") not in waiting + str(list(Authenticator.objects.values()))


def test_changing_it_needs_the_password(user, client, factor):
    for page in ("recovery-codes", "two-factor", "two-factor/off"):
        assert "not your password" in client.post(f"/accounts/{page}/", {"current": "wrong"}).text
    assert factor[1][0] not in client.get("/accounts/recovery-codes/").text
    client.post("/accounts/recovery-codes/", {"current": cast.PASSWORD})
    assert not gets_in(user, factor[1][0])
    client.post("/accounts/two-factor/off/", {"current": cast.PASSWORD})
    assert gets_in(user)


def test_an_administrator_resets_a_lost_second_factor(user, client, factor, administrator, signed_in):
    signed_in(administrator).post(f"/staff/{user.pk}/reset-two-factor/", {"reason": "Lost phone"})
    assert actions_on(user)[-1] == "user.two_factor_reset"
    assert not is_in(client)
    assert gets_in(user)


def test_the_console_recovers_a_locked_out_administrator(user, client, factor, capsys):
    with pytest.raises(CommandError, match="--promote"):
        call_command("recover", user.email)
    for _ in range(5):
        sign_in(client, user, "forgotten")
    call_command("recover", user.email, "--promote")
    choose(client, capsys.readouterr().out.split()[-1], "another long password")
    sign_in(client, user, "another long password")
    assert client.get("/staff/").status_code == 200


def test_a_new_web_secret_ends_sessions_and_nothing_else(user, client, factor, participant, settings):
    first = Event.objects.filter(sequence=1).first()
    link, opt_out = link_path(participant), addresses.opt_out_path(participant)
    settings.SECRET_KEY = "another secret"
    assert not is_in(client)
    assert (client.get(link).status_code, client.get(opt_out).status_code) == (200, 200)
    assert seal(first, "") == first.seal
    assert gets_in(user, code_for(factor[0], ahead=30))
    assert gets_in(user, factor[1][0])
