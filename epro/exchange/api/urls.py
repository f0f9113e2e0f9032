from collections.abc import Callable
from typing import Any, cast

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, include, path
from django.views.decorators.csrf import csrf_exempt

from epro.exchange.api import reference
from epro.exchange.api.description import api
from epro.exchange.api.errors import failure
from epro.exchange.api.tokens import views as tokens

View = Callable[..., HttpResponseBase]


def _sessionless(view: View) -> View:
    """Exempts a view from sign-in and CSRF: a token is the only way in, and with no cookie nothing can be forged."""

    @login_not_required
    @csrf_exempt
    def serve(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        reply = view(request, **arguments)
        if reply.status_code == 405:
            allowed, reply = reply["Allow"], failure("method_not_allowed")
            reply["Allow"] = allowed
        return reply

    return serve


def _unknown(request: HttpRequest, rest: str) -> HttpResponseBase:
    return failure("not_found", "There is no such address. None ends in a slash, and /api/v1/ lists them all.")


# Ninja lists a path once for each of its methods, and adds a root, which is where our reference goes.
_views = {str(each.pattern): each.callback for each in cast(list[URLPattern], api.urls[0]) if str(each.pattern)}
_v1 = [
    path("", reference.reference, name="reference"),
    path("openapi.json", reference.openapi, name="openapi"),
    *(path(route, _sessionless(view)) for route, view in _views.items()),
    path("<path:rest>", _sessionless(_unknown)),
]

app_name = "api"
urlpatterns = [
    path("api/v1/", include(_v1)),
    path("accounts/tokens/new/", tokens.new_token, name="new_token"),
    path("accounts/tokens/<int:pk>/revoke/", tokens.revoke, name="revoke_token"),
]
