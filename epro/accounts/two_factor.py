"""The second factor: an authenticator app, and recovery codes. This is the only module that knows allauth."""

import base64
from datetime import timedelta

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret, validate_totp_code
from cryptography.fernet import Fernet
from django.conf import settings
from django.db.models import QuerySet
from django.utils.crypto import salted_hmac

from epro.accounts.models import User
from epro.accounts.throttle import Limit, Throttled

# allauth remembers a used code in the cache, which is one process's own. This holds for all of them.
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
    """Encrypted, since it waits in the session until the app proves to have it."""
    return Adapter().encrypt(generate_totp_secret())


def for_the_app(user: User, sealed: str) -> tuple[str, str]:
    """The key to type, and the address for its QR code."""
    secret = Adapter().decrypt(sealed)
    return secret, Adapter().build_totp_url(user, secret)


def app_agrees(sealed: str, code: str) -> bool:
    if not validate_totp_code(Adapter().decrypt(sealed), code):
        return False
    try:
        ONCE.spend(f"{sealed}:{code}")
    except Throttled:
        return False
    return True


def accepts(user: User, code: str) -> str | None:
    """Uses the code up, and says which kind it was."""
    app, recovery = apps().filter(user=user).first(), _recovery(user).first()
    if app and app_agrees(app.data["secret"], code):
        return "app"
    return "recovery code" if recovery and RecoveryCodes(recovery).validate_code(code) else None


def install(user: User, sealed: str) -> None:
    remove(user)
    app = TOTP.activate(user, Adapter().decrypt(sealed)).instance
    app.data["secret"] = sealed  # so that the code which set it up still counts as used
    app.save()
    renew_recovery_codes(user)


def remove(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()


def renew_recovery_codes(user: User) -> None:
    _recovery(user).delete()
    RecoveryCodes.activate(user)


def recovery_codes(user: User) -> list[str]:
    return [code for row in _recovery(user) for code in RecoveryCodes(row).get_unused_codes()]


def _recovery(user: User) -> QuerySet[Authenticator]:
    found: QuerySet[Authenticator] = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES)
    return found
