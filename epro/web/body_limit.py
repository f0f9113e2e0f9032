"""Refuses a request that is too large by its declared length, before any of it is read."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from epro.exchange.api.errors import failure
from epro.web.middleware import Handler
from instruments.tables.limits import MEGABYTE

FORM_BYTES = 2_500_000
UPLOAD_BYTES = 20 * MEGABYTE
# A file just over the limit is left to its own form, which says so beside the field.
_REST_OF_FORM = MEGABYTE


def bounded_bodies(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        declared = request.META.get("CONTENT_LENGTH", "")
        is_api = request.path_info.startswith("/api/")
        if not declared and "HTTP_TRANSFER_ENCODING" in request.META:
            # Django would take the body for empty, and so an answer for a blank.
            return failure("length_required") if is_api else render(request, "400.html", status=411)
        is_upload = request.content_type == "multipart/form-data" and not request.path_info.startswith("/p/")
        if str(declared).isdecimal() and int(declared) > (UPLOAD_BYTES + _REST_OF_FORM if is_upload else FORM_BYTES):
            if is_api:
                return failure("too_large")
            return render(request, "413.html", {"megabytes": is_upload and UPLOAD_BYTES // MEGABYTE}, status=413)
        return get_response(request)

    return middleware
