"""Keeping a patient's pages apart from a member of staff who is signed in on the same browser."""

from django.conf import settings
from django.contrib.messages.storage.cookie import CookieStorage
from django.http import HttpRequest, HttpResponseBase

from epro.web.middleware import Handler


def hide_staff_cookies(get_response: Handler) -> Handler:
    """Hides staff's cookies from a patient's link, so that it reads no session, renews no cookie and shows no message.

    The tablet's pages do see them, in order to sign staff out.
    """
    names = (settings.SESSION_COOKIE_NAME, settings.CSRF_COOKIE_NAME, CookieStorage.cookie_name)

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path_info.startswith("/p/") and not request.path_info.startswith("/p/tablet/"):
            for name in names:
                request.COOKIES.pop(name, None)
        return get_response(request)

    return middleware
