"""A short way through for patients' requests, which are most of all that epro serves."""

from django.http import HttpRequest, HttpResponseBase
from django.urls import Resolver404, resolve

from epro.web.middleware import Handler


def straight_to_link_views(get_response: Handler) -> Handler:
    """The middleware after this one is for sessions and their cookies, of which a patient's link needs none."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not request.path_info.startswith("/p/"):
            return get_response(request)
        try:
            match = resolve(request.path_info)
        except Resolver404:
            return get_response(request)
        if not getattr(match.func, "needs_no_session", False):
            return get_response(request)
        request.resolver_match = match
        reply: HttpResponseBase = match.func(request, **match.kwargs)
        return reply

    return middleware
