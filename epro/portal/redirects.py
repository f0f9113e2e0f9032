"""Sending a patient on to another page, whether their browser or the page's script made the request."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect


def redirect_to(request: HttpRequest, url: str, **for_script: str) -> HttpResponse:
    """A redirect, given in JSON to the page's script, which posts for itself to outlast a dropped connection."""
    if request.method == "POST" and "X-Enhanced" in request.headers:
        return JsonResponse({"location": url, **for_script})
    return redirect(url)
