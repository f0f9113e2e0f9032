"""A second factor and a session that the release 4a7d79c stored, with the key and codes that it showed."""

from datetime import UTC, datetime

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session

from epro.accounts import two_factor
from epro.accounts.models import User
from tests.accounts.people import code_for

KEY = "ZBXSMZNOSOLIOH4JG7IXFUF6N35RWMP2"
SECRET = (
    "gAAAAABrKWI-7VJn0MLyWsS3ihZyfCGxTKsBu4qOokZxEj0AEb1qQUg7_LdfVCgri-pmqcmuxwomwwonIP3BB9809QAu-HIMNvSVLK8wk40LSWJInN"
    "HsepPGJve4bTVeWRKjo32e-THi"
)
SEED = (
    "gAAAAABrKWI-5eViYdwvcpc15hIZh-rxqKsRSd1U-mQ9DJMP94fHJ1TMqV36MgZXGbCGCHdOAJYRLAI31rf-JXOeBi__KxPcKoPe8dyJyNJttqPCed"
    "V9r3xB6iDWyyaaZpdN2PrJsLxnNFrKYmFVP2uN2W48UTS9oeCBorWvkr1EMfimBzJg3bASo3EKDEf4nm51Gchw6swi"
)
USED = ["857452803964", "029005406486"]
LEFT = [
    *("397378344546", "173676143195", "289470309011", "828290957938"),
    *("472170738350", "150767096324", "612515898622", "699704727436"),
]
SESSION = (
    ".eJxVi80OwiAMgN-FsyGUtbB69EVIKRiMyWbGOBnfXU120Ov38zRJxt7S6HVLt2LOBsGcfmEWvdfla-pjW62ormPZuz14t5cj-Lua9PZZCEEpThP5ea"
    "o-c9ZCwFoQipsZwCFVVmFGIYnKGoixiLsGj7FqMK83RQEzYg:1xfhDb:iACW63nrEnVKidF2CMCevqXIjj5zG8KRN5r6Tlh-U1Y"
)


@pytest.fixture
def user(db, settings, time_machine):
    time_machine.move_to(datetime(2026, 12, 22, 9, 0, 15, tzinfo=UTC), tick=False)
    settings.EPRO_FIELD_KEY = "the-field-key-of-the-released-vectors-0123456789"
    settings.SECRET_KEY = "the-web-secret-of-the-released-vectors-0123456789"
    user = User.objects.create(
        pk=41, email="kept@example.org", name="Kept", password="!kept", last_login=datetime.now(UTC)
    )
    Authenticator.objects.create(user=user, type="totp", data={"secret": SECRET})
    Authenticator.objects.create(user=user, type="recovery_codes", data={"seed": SEED, "used_mask": 9})
    return user


def test_the_app_s_codes_are_taken_up_to_half_a_minute_out(user):
    kinds = [two_factor.accepts(user, code_for(KEY, ahead)) for ahead in (-60, -30, 0, 30, 60)]
    assert kinds == [None, "app", "app", "app", None]
    address = f"otpauth://totp/kept%40example.org?secret={KEY}&issuer=epro"
    assert two_factor.for_the_app(user, SECRET) == (KEY, address)


def test_a_used_code_is_refused_in_any_spelling(user):
    code = code_for(KEY)
    wide = "".join(chr(ord("０") + int(digit)) for digit in code)
    kinds = [two_factor.accepts(user, each) for each in (f"{code[:3]} {code[3:]}", code, wide)]
    assert kinds == ["app", None, None]


def test_the_recovery_codes_that_were_left_work_once_and_no_others(user):
    assert two_factor.recovery_codes(user) == LEFT
    assert [two_factor.accepts(user, code) for code in [*USED, ""]] == [None] * 3
    assert [two_factor.accepts(user, code) for code in ("1736-7614-3195", LEFT[1])] == ["recovery code", None]
    assert Authenticator.objects.get(type="recovery_codes").data == {"seed": SEED, "used_mask": 0b1101}


def test_whoever_was_signed_in_still_is(user, client):
    key = "y2mhdu6plgo7t45q4dl6lswgrpe1hgfh"
    Session.objects.create(session_key=key, session_data=SESSION, expire_date=datetime(2027, 1, 4, tzinfo=UTC))
    client.cookies["sessionid"] = key
    assert client.get("/accounts/").context["user"] == user
