"""Handing over the tablet, and taking answers by telephone or from a proxy."""

from functools import wraps
from typing import Any, cast

import segno
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.views.decorators.http import require_POST

from epro.accounts.sessions import sign_out
from epro.errors import Refused
from epro.outreach.addresses import address_problem, base_url
from epro.portal.entrance.handovers import end_handovers, hand_over
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.models import Handover
from epro.portal.tablet import tablet_path
from epro.portal.views import View
from epro.responses.models import Response
from epro.studies.models import Visit
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.study_view import study_view


@study_view(Permission.COORDINATE)
def tablet(request: HttpRequest, access: Access, visit_id: int) -> HttpResponse:
    visit, here = _visit(access, visit_id), request.build_absolute_uri("/")
    person, problem = visit.participant, address_problem(here)
    context = {"access": access, "visit": visit, "person": person, "record_url": record_url(person), "problem": problem}
    by_code = "code" in request.POST
    if request.method != "POST" or (by_code and problem):
        return render(request, "coordination/consent/tablet.html", context)
    try:
        path = tablet_path(hand_over(actor=access.actor, visit=visit))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(record_url(person))
    if by_code:
        link = base_url(here) + path
        context |= {"link": link, "qr_code": segno.make_qr(link, error="m").svg_inline(scale=6, light="#fff")}
        return render(request, "coordination/consent/tablet_code.html", context)
    sign_out(request, "tablet handed over")
    reply = redirect(path)
    reply["Clear-Site-Data"] = '"cache"'
    return reply


@require_POST
@study_view(Permission.COORDINATE)
def stop_tablet(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    end_handovers(actor=access.actor, participant=person, ending=Handover.Ending.STOPPED)
    messages.success(request, "The tablet no longer opens this visit. Answers given so far are kept.")
    return redirect(record_url(person))


def assisted_view(view: View) -> View:
    """Turns the route's study, visit and mode into a `PatientAccess`, the view's second argument."""

    @study_view(Permission.COORDINATE)
    @wraps(view)
    def gate(request: HttpRequest, access: Access, visit_id: int, mode: str, **arguments: Any) -> HttpResponse:
        visit = _visit(access, visit_id)
        on_behalf = PatientAccess(
            participant=visit.participant,
            actor=access.actor,
            mode=Response.Mode(mode),
            home=reverse(f"coordination:{mode}", args=[access.study.key, visit.pk]),
            frame="portal/assisted_frame.html",
            visit=visit,
            extra_context={"visit": visit, "mode": mode},
        )
        with translation.override(visit.participant.language):
            return view(request, on_behalf, **arguments)

    return cast(View, gate)


def consent_first(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    """Sends staff back to the record to get consent first, as they cannot agree for a patient."""
    person = access.participant
    messages.warning(request, f"{person.code} must consent first: by their link, on the tablet or on paper.")
    return redirect(record_url(person))


def _visit(access: Access, pk: int) -> Visit:
    related = ("timepoint", "participant__study", "participant__site", "participant__contact")
    return get_object_or_404(access.with_tests.visits().select_related(*related), pk=pk)
