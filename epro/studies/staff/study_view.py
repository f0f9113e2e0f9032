"""The gate in front of every staff page of a study."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from epro.accounts.requests import actor_of
from epro.audit.trail import records_made
from epro.errors import Locked
from epro.studies.staff.access import DataWithdrawn, Permission, access_by_key
from epro.studies.staff.page_audit import note_viewing

View = Callable[..., HttpResponseBase]


def study_view(permission: Permission) -> Callable[[View], View]:
    """Turns the route's `key` into an `Access`, the view's second argument."""

    def decorate(view: View) -> View:
        @never_cache
        @wraps(view)
        def gate(request: HttpRequest, key: str, **arguments: Any) -> HttpResponseBase:
            access = access_by_key(actor_of(request), key)
            access.require(permission)
            access = replace(access, opens_tests=access.can(Permission.IDENTIFY))
            before = records_made.get()
            try:
                reply = view(request, access, **arguments)
            except Locked:
                return render(request, "locked.html", {"access": access}, status=409)
            except DataWithdrawn:
                return render(request, "withdrawn.html", {"access": access}, status=403)
            if records_made.get() == before:
                note_viewing(request, access, reply)
            return reply

        return gate

    return decorate
