from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from epro.accounts.models import User
from epro.audit.actors import Actor


def actor_of(request: HttpRequest) -> Actor:
    """The member of staff who is signed in."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user.actor
