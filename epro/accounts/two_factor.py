"""The second factor: an authenticator app, and recovery codes. This is the only module that knows allauth."""

import base64
import hmac
import secrets
import unicodedata
from datetime import timedelta

import pyotp
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from cryptography.fernet import Fernet
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils.crypto import constant_time_compare, salted_hmac

from epro.accounts.models import User
from epro.accounts.throttle import Limit, Throttled

# A used code is remembered in the database, so that no other process takes it again.
ONCE = Limit("used-code", 1, timedelta(minutes=2))


class Adapter(DefaultMFAAdapter):  # type: ignore[misc]
    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        return _cipher().decrypt(encrypted_text).decode()

    def get_totp_issuer(self) -> str:
        return "epro"


def _cipher() -> Fernet:
    key = salted_hmac("epro.two-factor", "", settings.EPRO_FIELD_KEY, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))


def apps() -> QuerySet[Authenticator]:
    found: QuerySet[Authenticator] = Authenticator.objects.filter(type=Authenticator.Type.TOTP)
    return found


def is_on(user: User) -> bool:
    return apps().filter(user=user).exists()


def new_secret() -> str:
    """A new key for an app. It is encrypted, since it waits in the session until the app proves to have it."""
    return Adapter().encrypt(pyotp.random_base32())


def for_the_app(user: User, sealed: str) -> tuple[str, str]:
    """The key to type, and the address for its QR code."""
    secret = Adapter().decrypt(sealed)
    return secret, Adapter().build_totp_url(user, secret)


def app_agrees(sealed: str, code: str) -> bool:
    code = _plain(code)
    if not pyotp.TOTP(Adapter().decrypt(sealed)).verify(code, valid_window=settings.MFA_TOTP_TOLERANCE):
        return False
    try:
        ONCE.spend(f"{sealed}:{code}")
    except Throttled:
        return False
    return True


def accepts(user: User, code: str) -> str | None:
    """Uses the code up, and says which kind it was."""
    app = apps().filter(user=user).first()
    if app and app_agrees(app.data["secret"], code):
        return "app"
    return "recovery code" if _spend_recovery_code(user, _plain(code)) else None


def _plain(code: str) -> str:
    """The code in one spelling, so that a used one cannot pass for new with a space or with wide digits."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", code)))


def install(user: User, sealed: str) -> None:
    remove(user)
    # Not encrypted afresh, so that the code which set it up still counts as used.
    Authenticator.objects.create(user=user, type=Authenticator.Type.TOTP, data={"secret": sealed})
    renew_recovery_codes(user)


def remove(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()


def renew_recovery_codes(user: User) -> None:
    _recovery(user).delete()
    data = {"seed": Adapter().encrypt(secrets.token_hex(40)), "used_mask": 0}
    Authenticator.objects.create(user=user, type=Authenticator.Type.RECOVERY_CODES, data=data)


def recovery_codes(user: User) -> list[str]:
    return [code for row in _recovery(user) for code in _unused_codes(row).values()]


@transaction.atomic
def _spend_recovery_code(user: User, code: str) -> bool:
    for row in _recovery(user).select_for_update():
        for bit, unused in _unused_codes(row).items():
            if constant_time_compare(code, unused):
                row.data["used_mask"] |= bit
                row.save(update_fields=["data"])
                return True
    return False


def _unused_codes(row: Authenticator) -> dict[int, str]:
    """The codes that are left, each by its bit in `used_mask`.

    Staff hold ten 12-digit codes that allauth worked out from the seed in this way, so it must never change.
    """
    running, codes = hmac.new(Adapter().decrypt(row.data["seed"]).encode(), digestmod="sha1"), {}
    for number in range(10):
        running.update(f"{number:3},".encode())
        codes[1 << number] = f"{int.from_bytes(running.digest()[:6]) % 10**12:012}"
    return {bit: code for bit, code in codes.items() if not row.data["used_mask"] & bit}


def _recovery(user: User) -> QuerySet[Authenticator]:
    found: QuerySet[Authenticator] = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES)
    return found
