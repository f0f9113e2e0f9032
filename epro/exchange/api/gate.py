"""The gate in front of every operation. It runs before the request's values are looked at."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from ninja import Router
from ninja.security import HttpBearer

from epro.accounts.throttle import Limit, network_of
from epro.audit.readings import record_reading
from epro.audit.trail import Entry
from epro.exchange.api.errors import Error, Failure
from epro.exchange.api.tokens.actions import SECRET, token_for
from epro.exchange.api.tokens.scopes import NEEDS, Scope
from epro.studies.models import Participant
from epro.studies.staff.access import Access, access_to

WRONG_TOKENS = Limit("tokens", 20, timedelta(minutes=10))
View = Callable[..., Any]


@dataclass(frozen=True)
class Caller:
    """A token's holder. `access` is the owner's as it is now, less whatever none of the token's scopes needs."""

    access: Access
    scopes: frozenset[Scope]

    def has(self, scope: Scope) -> bool:
        return scope in self.scopes and self.access.can(NEEDS[scope])

    @property
    def identifies(self) -> bool:
        return self.has(Scope.IDENTIFY)

    def require(self, scope: Scope) -> None:
        if scope not in self.scopes:
            raise PermissionDenied(f"This needs a token with the scope '{scope}'.")
        self.access.require(NEEDS[scope])

    def note_reading(self, resource: str, participant: Participant | None = None) -> None:
        facts = {"resource": resource, "identified": self.identifies}
        record_reading(self.access.actor, Entry("api.viewed", participant or self.access.study, new=facts))


class Call(HttpRequest):
    auth: Caller


class Bearer(HttpBearer):
    def __init__(self, scope: Scope | None) -> None:
        super().__init__()
        self.scope = scope

    def authenticate(self, request: HttpRequest, secret: str) -> Caller | None:
        """The token's caller, or None. Only a guess that has failed is counted, so a right token always works."""
        if not SECRET.fullmatch(secret):
            return None
        token = token_for(secret)
        if token is None:
            WRONG_TOKENS.spend(network_of(request))
            return None
        study, scopes = token.membership.study, frozenset(map(Scope, token.scopes))
        if request.resolver_match and request.resolver_match.kwargs.get("key", study.key) != study.key:
            raise Http404
        access = access_to(token.actor, study)
        caller = Caller(replace(access, permissions=access.permissions & {NEEDS[each] for each in scopes}), scopes)
        if self.scope:
            caller.require(self.scope)
        return caller


def operation(
    router: Router, method: str, path: str, scope: Scope | None, summary: str, replies: dict[int, Any]
) -> Callable[[View], View]:
    """Adds a view to a router, behind the gate. Its docstring describes it in the reference."""
    failures = (400, 401, 403, 404, 429, *((409, 422) if method == "POST" else ()))

    def add(view: View) -> View:
        router.add_api_operation(
            path,
            [method],
            view,
            auth=Bearer(scope),
            response=dict(sorted((dict.fromkeys(failures, Error) | replies).items())),
            operation_id=view.__name__,
            summary=summary,
            exclude_unset=method == "POST",  # so `warnings` comes only when there are some
            openapi_extra={"x-scope": scope.value} if scope else None,
        )
        return view

    return add


def refuse_any(kind: str, problems: dict[str, str]) -> None:
    if problems:
        raise Failure(kind, problems)
