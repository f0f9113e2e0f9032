"""What holds for every staff page, and the limit on guessing links."""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from epro.accounts import sessions, two_factor
from epro.accounts.models import User
from epro.accounts.throttle import Limit, Throttled, network_of
from epro.web.middleware import Handler

WRONG_LINKS = Limit("links", 100, timedelta(minutes=10))


class StaffOnly(LoginRequiredMiddleware):
    """A view that needs no sign-in, as a patient's does not, passes without the session being read."""

    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> HttpResponseBase | None:
        if not getattr(view_func, "login_required", True):
            return None
        user = request.user
        if not isinstance(user, User):
            return self.handle_no_permission(request, view_func)
        if _has_been_idle(request, user):
            sessions.sign_out(request, "idle")
            messages.info(request, f"You were signed out after {settings.EPRO_IDLE_MINUTES} idle minutes.")
            return self.handle_no_permission(request, view_func)
        if settings.EPRO_REQUIRE_TWO_FACTOR and not two_factor.is_on(user):
            set_up = reverse("accounts:two_factor")
            return None if request.path == set_up else redirect_to_login(request.get_full_path(), set_up)
        return None


def _has_been_idle(request: HttpRequest, user: User) -> bool:
    """Whether the session has been idle too long. Notes this request as activity, though not on every page."""
    now, limit = time.time(), settings.EPRO_IDLE_MINUTES * 60
    idle = now - request.session.get("active_at", user.last_login.timestamp() if user.last_login else 0)
    if limit / 30 < idle <= limit and "X-Polling" not in request.headers:
        request.session["active_at"] = now
    return bool(idle > limit)


def limit_wrong_links(get_response: Handler) -> Handler:
    """Only a link that has already failed is counted, so a right one always works and costs nothing more."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if response.status_code == 404 and request.path.startswith(("/p/", "/accounts/password/")):
            try:
                WRONG_LINKS.spend(network_of(request))
            except Throttled as throttled:
                response.status_code, response["Retry-After"] = 429, throttled.minutes * 60
        return response

    return middleware
