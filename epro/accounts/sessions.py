"""Signing in and out, throttled and audited."""

import time
from datetime import timedelta

from django.contrib import auth
from django.db import transaction
from django.http import HttpRequest

from epro.accounts import two_factor
from epro.accounts.credentials import STRANGER
from epro.accounts.models import User
from epro.accounts.throttle import Limit, network_of
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused

PERIOD = timedelta(minutes=15)
# The tightest is for one account from one place, so that a stranger elsewhere cannot easily shut its owner out.
BY_BOTH = Limit("passwords", 5, PERIOD)
BY_NETWORK = Limit("passwords-by-network", 100, PERIOD)
BY_ACCOUNT = Limit("passwords-by-account", 25, PERIOD)
CODES = Limit("codes", 5, PERIOD)


def check_password(request: HttpRequest, email: str, password: str) -> User | None:
    """The user, if the password is theirs. Raises `Throttled` alike for addresses with and without an account."""
    email, network = email.strip().lower(), network_of(request)
    known = User.objects.filter(email=email).first()
    account = f"{email}:{known.generation if known else 0}"  # choosing a new password starts the count again
    limits = {BY_BOTH: f"{account}:{network}", BY_NETWORK: network, BY_ACCOUNT: account}
    with transaction.atomic():  # a try that one limit refuses counts against none
        for limit, subject in limits.items():
            limit.spend(subject)
    user = auth.authenticate(request, username=email, password=password)
    if not isinstance(user, User):
        _record(request, STRANGER, "user.sign_in_failed", known, wrong="password")
        return None
    with transaction.atomic():
        for limit, subject in limits.items():
            limit.refund(subject)
        BY_BOTH.clear(limits[BY_BOTH])
    return user


def check_code(request: HttpRequest, user: User, code: str) -> str:
    """Uses up a second factor's code, and returns its kind. Refuses a wrong one."""
    app = two_factor.apps().filter(user=user).values_list("pk", flat=True).first()
    CODES.spend(app)
    if kind := two_factor.accepts(user, code):
        CODES.clear(app)
        return kind
    _record(request, STRANGER, "user.sign_in_failed", user, wrong="code")
    raise Refused("That code is not right, or has been used. Type the next one that the app shows.")


def sign_in(request: HttpRequest, user: User, second_factor: str = "none") -> None:
    _record(request, user.actor, "user.signed_in", user, second_factor=second_factor)
    request.session.flush()
    auth.login(request, user)
    request.session["active_at"] = request.session["signed_in_at"] = time.time()


def sign_out(request: HttpRequest, cause: str = "asked") -> None:
    user = request.user
    auth.logout(request)
    if isinstance(user, User):
        _record(request, user.actor, "user.signed_out", user, cause=cause)


@transaction.atomic
def _record(request: HttpRequest, actor: Actor, action: str, user: User | None, **facts: str) -> None:
    # An unknown address is left out: it may be a password typed in the wrong box.
    who = {"email": user.email} if user else {}
    record(actor, Entry(action, subject=user, new={**who, **facts, "address": request.META.get("REMOTE_ADDR", "")}))
