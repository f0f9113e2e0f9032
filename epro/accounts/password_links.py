"""Links for choosing a password. They are worked out when needed, stored nowhere, and die on use."""

from datetime import timedelta

from django.conf import settings
from django.core.signing import BadSignature, TimestampSigner
from django.http import HttpRequest
from django.urls import reverse

from epro.accounts.models import User

INVITATION, RESET = timedelta(days=7), timedelta(hours=1)


def lifetime(user: User) -> timedelta:
    return INVITATION if user.is_invited else RESET


def password_link(user: User, request: HttpRequest | None = None) -> str:
    """The link for choosing a password. Pass only an administrator's request: a stranger's could name another host."""
    path = reverse("accounts:choose_password", args=[_signer(user).sign(str(user.pk))])
    return request.build_absolute_uri(path) if request and not settings.EPRO_BASE_URL else settings.EPRO_BASE_URL + path


def user_for(token: str) -> User | None:
    pk = token.partition(".")[0]
    user = User.objects.filter(pk=pk, is_active=True).first() if pk.isdecimal() and len(pk) < 19 else None
    if user is None:
        return None
    try:
        _signer(user).unsign(token, max_age=lifetime(user))
    except BadSignature:
        return None
    return user


def _signer(user: User) -> TimestampSigner:
    return TimestampSigner(sep=".", salt=f"epro.password:{user.email}:{user.password}:{user.generation}")
