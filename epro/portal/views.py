"""The pages behind a patient's link. The link authorises every request, so they need no session."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from epro.documents.pdf import PrintingUnavailable
from epro.portal import pages
from epro.portal.entrance.birth_date_page import guarded
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.home.consent_information import copy_download
from epro.portal.home.results import latest_results
from epro.portal.redirects import redirect_to
from epro.responses.entry.loading import response_by_link
from epro.studies.participants.links import participant_for
from epro.studies.schedule.calendar_file import calendar_download, coming_visits

View = Callable[..., HttpResponse]


def patient_view(view: View) -> View:
    """Decorates a view that the token in its address authorises."""

    @login_not_required
    @csrf_exempt
    @require_http_methods(["GET", "HEAD", "POST"])
    @wraps(view)
    def gate(request: HttpRequest, **arguments: Any) -> HttpResponse:
        reply = view(request, **arguments)
        reply["X-Robots-Tag"] = "noindex, nofollow"
        return reply

    return gate


def link_view(view: View) -> View:
    """Turns the route's `token` into a `PatientAccess`, the view's second argument."""

    @patient_view
    @wraps(view)
    def gate(request: HttpRequest, token: str, **arguments: Any) -> HttpResponse:
        opened = response_by_link(token, arguments["pk"]) if "pk" in arguments else None
        participant = opened.participant if opened else participant_for(token)
        if participant is None or (opened and opened.completed_by):
            return pages.wrong_link(request)
        request.LANGUAGE_CODE = participant.language
        with translation.override(participant.language):
            access, is_question = PatientAccess.by_link(participant, opened), arguments.get("step") == "question"
            return guarded(request, access, lambda: view(request, access, **arguments), is_question=is_question)

    return gate


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's own page, in the patient's language if the request got as far as knowing it."""
    with translation.override(getattr(request, "LANGUAGE_CODE", translation.get_language())):
        return defaults.server_error(request)


def calendar(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    if not (access.is_taking_answers and coming_visits(access.participant)):
        return redirect_to(request, access.home)
    return calendar_download(access.participant)


def results(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    if not (access.participant.study.show_results and access.is_taking_answers):
        return redirect_to(request, access.home)
    return render(request, "portal/results.html", access.context() | {"results": latest_results(access.participant)})


def consent_copy(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    consent = access.participant.consents.order_by("version__number").last()
    if consent is None:
        return redirect_to(request, access.home)
    try:
        return copy_download(actor=access.actor, consent=consent)
    except PrintingUnavailable:
        return render(request, "portal/no_copy.html", access.context(), status=503)
