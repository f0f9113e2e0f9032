"""The gate in front of every staff page of a study."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from epro.accounts.requests import actor_of
from epro.audit.trail import records_made
from epro.errors import Locked
from epro.studies.access import Permission, require
from epro.studies.models import Study
from epro.studies.viewings import note_viewing

View = Callable[..., HttpResponseBase]


def study_view(permission: Permission) -> Callable[[View], View]:
    """Turns the route's `key` into an `Access`, the view's second argument."""

    def decorate(view: View) -> View:
        @never_cache
        @wraps(view)
        def gate(request: HttpRequest, key: str, **arguments: Any) -> HttpResponseBase:
            access = require(actor_of(request), permission, get_object_or_404(Study, key=key))
            before = records_made.get()
            try:
                reply = view(request, access, **arguments)
            except Locked:
                return render(request, "locked.html", {"access": access}, status=409)
            if records_made.get() == before:
                note_viewing(request, access, reply)
            return reply

        return gate

    return decorate
