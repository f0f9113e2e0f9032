"""The first page after signing in."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.accounts.requests import actor_of
from epro.studies.staff.access import accesses_of


def studies(request: HttpRequest) -> HttpResponse:
    rows = [(access, access.participants().count()) for access in accesses_of(actor_of(request))]
    return render(request, "coordination/studies.html", {"rows": rows})
