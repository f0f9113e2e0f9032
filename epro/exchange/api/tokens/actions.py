"""Making, recognising and revoking tokens."""

import hashlib
import re
import secrets
from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.exchange.api.tokens.models import Token, TokenQuerySet
from epro.exchange.api.tokens.scopes import NEEDS, Scope
from epro.studies.models import Study
from epro.studies.staff.access import access_to

MOST_DAYS = 365
SECRET = re.compile(r"epro_[\w-]{43}", re.ASCII)
# So that a busy client does not write on every request.
LAST_USE_WITHIN = timedelta(minutes=1)


@transaction.atomic
def create_token(*, actor: Actor, study: Study, name: str, scopes: Collection[str], days: int) -> tuple[Token, str]:
    """Makes a token for the actor's own use, and returns it with its secret, which cannot be had again."""
    access = access_to(actor, study)
    membership = study.memberships.filter(user_id=actor.user_id or 0).first()
    if membership is None:
        raise Refused("A token needs a member of the study's team to own it.")
    chosen = [scope for scope in Scope if scope in scopes]
    if not chosen:
        raise Refused("Choose at least one thing that the token may do.")
    if beyond := [scope for scope in chosen if not access.can(NEEDS[scope])]:
        raise Refused(f"You are {study}'s {access.role}, so your token cannot have: {', '.join(beyond)}.")
    if not 1 <= days <= MOST_DAYS:
        raise Refused(f"A token lasts from 1 to {MOST_DAYS} days.")
    if Token.objects.live().filter(membership=membership, name=name).exists():
        raise Refused(f"You already have a token called “{name}” for this study. Revoke it, or choose another name.")
    secret = f"epro_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        membership=membership,
        generation=membership.user.generation,
        name=name,
        digest=_digest(secret),
        scopes=chosen,
        expires_at=timezone.now() + timedelta(days=days),
    )
    facts = {"name": name, "scopes": [scope.value for scope in chosen], "expires_on": token.expires_at.date()}
    record(actor, Entry("token.created", study, token, new=facts))
    return token, secret


def revocable_by(actor: Actor) -> TokenQuerySet:
    tokens = Token.objects.filter(revoked_at=None).select_related("membership__user", "membership__study")
    return tokens if actor.is_administrator else tokens.filter(membership__user_id=actor.user_id or 0)


@transaction.atomic
def revoke_token(*, actor: Actor, token: Token) -> None:
    if not revocable_by(actor).filter(pk=token.pk).update(revoked_at=timezone.now()):
        raise Http404
    facts = {"name": token.name, "user": token.membership.user.email}
    record(actor, Entry("token.revoked", token.membership.study, token, old=facts))


def token_for(secret: str) -> Token | None:
    """The secret's token, whose use is noted. It is None for a wrong secret and a dead token alike."""
    tokens = Token.objects.live().select_related("membership__user", "membership__study")
    token, now = tokens.filter(digest=_digest(secret)).first(), timezone.now()
    if token and (token.last_used_at is None or now - token.last_used_at > LAST_USE_WITHIN):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def _digest(secret: str) -> str:
    """The secret's SHA-256. A secret is 256 random bits, so it needs neither a salt nor a slow hash."""
    return hashlib.sha256(secret.encode()).hexdigest()
