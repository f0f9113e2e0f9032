"""What members of staff do to their own password and second factor."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction

from epro.accounts import two_factor
from epro.accounts.models import User
from epro.accounts.password_links import user_for
from epro.accounts.tasks import can_mail, mail_password_link
from epro.accounts.throttle import Limit, Throttled
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused

STRANGER = Actor("not signed in")
RESETS_BY_ACCOUNT = Limit("resets", 3, timedelta(hours=1))
RESETS_BY_NETWORK = Limit("resets-by-network", 60, timedelta(hours=1))


def ask_for_reset(*, email: str, network: str) -> None:
    """Emails a password link. The caller cannot tell whether the address has an account."""
    RESETS_BY_NETWORK.spend(network)
    email = email.strip().lower()
    try:
        RESETS_BY_ACCOUNT.spend(email)
    except Throttled:
        return
    if (user := User.objects.filter(email=email, is_active=True).first()) and can_mail():
        with transaction.atomic():
            mail_password_link(user)
            record(STRANGER, Entry("user.reset_requested", subject=user, new={"email": email, "address": network}))


@transaction.atomic
def choose_password(*, token: str, password: str) -> None:
    if user := user_for(token):
        user.lock()
    if user is None or user_for(token) is None:  # asked again under the lock, so that it works only once
        raise Refused("This link has been used, or is out of date.")
    _set_password(user, password, "user.joined" if user.is_invited else "user.password_reset")


@transaction.atomic
def change_password(*, user: User, password: str) -> None:
    _set_password(user, password, "user.password_changed")


def _set_password(user: User, password: str, action: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])
    user.end_sessions()
    record(user.actor, Entry(action, subject=user))


@transaction.atomic
def turn_on_two_factor(*, user: User, sealed: str, code: str) -> None:
    user.lock()
    if not two_factor.app_agrees(sealed, code):
        raise Refused("That code is not right. Type the one that the app shows now.")
    two_factor.install(user, sealed)
    user.end_sessions()
    record(user.actor, Entry("user.two_factor_set_up", subject=user))


@transaction.atomic
def turn_off_two_factor(*, user: User) -> None:
    if settings.EPRO_REQUIRE_TWO_FACTOR:
        raise Refused("Two-factor sign-in is required here.")
    two_factor.remove(user)
    record(user.actor, Entry("user.two_factor_removed", subject=user))


@transaction.atomic
def renew_recovery_codes(*, user: User) -> None:
    user.lock()
    if not two_factor.is_on(user):
        raise Refused("Set up two-factor sign-in first.")
    two_factor.renew_recovery_codes(user)
    record(user.actor, Entry("user.recovery_codes_renewed", subject=user))
