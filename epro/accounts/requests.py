from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme

from epro.accounts.models import User
from epro.audit.actors import Actor


def user_of(request: HttpRequest) -> User:
    """The member of staff who is signed in."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def actor_of(request: HttpRequest) -> Actor:
    return user_of(request).actor


def next_page(request: HttpRequest, default: str = "/") -> str:
    """Where the request asks to go on to, if that is on this site."""
    target = request.GET.get("next", "")
    return target if url_has_allowed_host_and_scheme(target, None) and target[0] == "/" else default
