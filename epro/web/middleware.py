"""The web's outer defences. They run for every patient's request, so they touch neither session nor database."""

import contextlib
from collections.abc import Callable
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def behind_proxies(get_response: Handler) -> Handler:
    """Gives the request its client's address and scheme, believing only what our own proxies added."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if proxies := settings.EPRO_PROXIES:
            meta = request.META
            # Each proxy appends one address. Whatever is further left came from the client.
            hops = meta.get("HTTP_X_FORWARDED_FOR", "").split(",")
            with contextlib.suppress(IndexError, ValueError):
                meta["REMOTE_ADDR"] = str(ip_address(_without_port(hops[-proxies].strip())))
            # A proxy that does not say is taken to serve the public address, or each redirect would loop.
            schemes = (meta.get("HTTP_X_FORWARDED_PROTO") or settings.EPRO_BASE_URL.partition(":")[0]).split(",")
            meta["wsgi.url_scheme"] = "https" if schemes[-proxies:][0].strip().lower() == "https" else "http"
        return get_response(request)

    return middleware


def _without_port(address: str) -> str:
    if address.startswith("["):
        return address[1:].partition("]")[0]
    return address.partition(":")[0] if address.count(":") == 1 else address


def private_replies(get_response: Handler) -> Handler:
    """Stops browsers and proxies keeping replies, as any may be personal. Static files are served before this."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if "no-store" not in response.get("Cache-Control", ""):
            response["Cache-Control"] = "no-store"
        if response.get("Content-Type") != "application/pdf":  # the policy would stop a browser's own viewer
            response["Content-Security-Policy"] = POLICY
        return response

    return middleware
