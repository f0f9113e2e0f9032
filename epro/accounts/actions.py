from django.core.exceptions import PermissionDenied
from django.db import transaction

from epro.accounts.models import User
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
