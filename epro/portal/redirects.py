"""Sending a patient on to another page, whether their browser or the page's script made the request."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect


def redirect_to(request: HttpRequest, url: str) -> HttpResponse:
    """The page's script posts for itself, to outlast a dropped connection, so it is told where to go in JSON."""
    if request.method == "POST" and "X-Enhanced" in request.headers:
        return JsonResponse({"location": url})
    return redirect(url)
