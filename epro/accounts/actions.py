"""What an administrator does to accounts."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from epro.accounts import two_factor
from epro.accounts.models import User
from epro.accounts.tasks import can_mail, mail_password_link
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused


def require_administrator(actor: Actor) -> None:
    if not actor.is_administrator:
        raise PermissionDenied("Only an administrator may do this.")


@transaction.atomic
def create_user(*, actor: Actor, email: str, name: str, password: str | None, is_administrator: bool = False) -> User:
    require_administrator(actor)
    user = User(email=email.strip().lower(), name=name, is_administrator=is_administrator)
    if User.objects.filter(email=user.email).exists():
        raise Refused(f"{user.email} already has an account.")
    user.set_password(password)
    user.save()
    new = {"email": user.email, "name": name, "is_administrator": is_administrator}
    record(actor, Entry("user.created", subject=user, new=new))
    return user


@transaction.atomic
def invite(*, actor: Actor, email: str, name: str, is_administrator: bool = False) -> tuple[User, bool]:
    """Makes an account, and returns it with whether its password link goes by email."""
    user = create_user(actor=actor, email=email, name=name, password=None, is_administrator=is_administrator)
    return user, issue_password_link(actor=actor, user=user)


@transaction.atomic
def issue_password_link(*, actor: Actor, user: User, by_hand: bool = False) -> bool:
    """Ends earlier links and sessions. Returns False if the new link is not emailed, and the actor must pass it on."""
    _begin(actor, user)
    if not user.is_active:
        raise Refused("Reactivate the account first.")
    user.end_sessions()
    if mailed := can_mail() and not by_hand:
        mail_password_link(user)
    record(actor, Entry("user.link_issued", subject=user, new={"email": user.email, "emailed": mailed}))
    return mailed


@transaction.atomic
def change_user(*, actor: Actor, user: User, name: str, email: str) -> None:
    _begin(actor, user)
    email = email.strip().lower()
    if User.objects.filter(email=email).exclude(pk=user.pk).exists():
        raise Refused(f"{email} already has an account.")
    _change(actor, user, "user.changed", name=name, email=email)


@transaction.atomic
def set_active(*, actor: Actor, user: User, active: bool, reason: str = "") -> None:
    _begin(actor, user, ends_administration=not active)
    if _change(actor, user, "user.reactivated" if active else "user.deactivated", reason, is_active=active):
        user.end_sessions()


@transaction.atomic
def set_administrator(*, actor: Actor, user: User, administrator: bool, reason: str = "") -> None:
    _begin(actor, user, ends_administration=not administrator)
    _change(actor, user, "user.changed", reason, is_administrator=administrator)


@transaction.atomic
def reset_two_factor(*, actor: Actor, user: User, reason: str = "") -> None:
    _begin(actor, user)
    if actor.user_id == user.pk:
        raise Refused("Change your own second factor on your account page.")
    if not two_factor.is_on(user):
        raise Refused(f"{user} has no second factor.")
    two_factor.remove(user)
    user.end_sessions()
    record(actor, Entry("user.two_factor_reset", subject=user, new={"email": user.email}, reason=reason))


def _begin(actor: Actor, user: User, *, ends_administration: bool = False) -> None:
    require_administrator(actor)
    # Locked, so that two administrators cannot each remove the other.
    administrators = list(User.objects.select_for_update(no_key=True).filter(is_administrator=True).order_by("pk"))
    user.lock()
    if ends_administration and [each for each in administrators if each.is_active and not each.is_invited] == [user]:
        raise Refused(f"{user} is the only administrator who can sign in. Make someone else one first.")


def _change(actor: Actor, user: User, action: str, reason: str = "", **values: str | bool) -> bool:
    new = {name: value for name, value in values.items() if getattr(user, name) != value}
    if new:
        record(actor, Entry(action, None, user, {name: getattr(user, name) for name in new}, new, reason))
        User.objects.filter(pk=user.pk).update(**new)
        user.refresh_from_db()
    return bool(new)
