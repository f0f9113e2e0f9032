"""The pages on a clinic's tablet. The token opens one visit, and once it has ended opens nothing."""

from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone, translation

from epro.accounts.sessions import sign_out
from epro.portal.entrance.handovers import end_handovers, handover_for, keep_alive
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.models import IDLE_LIMIT, Handover
from epro.portal.redirects import redirect_to
from epro.portal.views import View, patient_view
from epro.responses.models import Response
from epro.studies.language.patient_texts import urgent_help

# Names the browser's last handover, so that the next can end it. It authorises nothing.
COOKIE = "epro_tablet"


def tablet_path(token: str) -> str:
    return reverse("portal:tablet", args=[token])


def tablet_view(view: View) -> View:
    """Turns the route's `token` into a `PatientAccess`, the view's second argument."""

    @patient_view
    @wraps(view)
    def gate(request: HttpRequest, token: str, **arguments: Any) -> HttpResponse:
        handover = handover_for(token)
        if handover is None or not keep_alive(handover):
            return _turn_away(request, handover, token)
        access = _access_by_tablet(handover, token)
        if not access.due():
            _end(handover, Handover.Ending.STOPPED)
            return _turn_away(request, handover, token)
        with translation.override(access.participant.language):
            reply = view(request, access, **arguments)
        if arguments.get("step") == "review" and request.method == "POST" and not access.due():
            _end(handover, Handover.Ending.SUBMITTED)
            reply = redirect_to(request, f"{access.home}thanks/")
        return _take_over(request, reply, handover)

    return gate


@patient_view
def hand_back(request: HttpRequest, token: str) -> HttpResponse:
    if request.method != "POST":
        return redirect_to(request, tablet_path(token))
    if handover := handover_for(token):
        _end(handover, Handover.Ending.HANDED_BACK)
    return redirect_to(request, reverse("portal:tablet_ended"))


@patient_view
def thanks(request: HttpRequest, token: str) -> HttpResponse:
    """The tablet's thanks. The next patient may see it, so everyone gets the site's help, whatever they answered."""
    handover = handover_for(token)
    if not handover or handover.ending != Handover.Ending.SUBMITTED or timezone.now() - handover.used_at > IDLE_LIMIT:
        return render(request, "portal/tablet_ended.html", status=410)
    participant = handover.visit.participant
    with translation.override(participant.language):
        context = {"urgent_help": urgent_help(participant.site, participant.language), "is_test": participant.is_test}
        return render(request, "portal/tablet_thanks.html", context)


@patient_view
def ended(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/tablet_ended.html")


def _access_by_tablet(handover: Handover, token: str) -> PatientAccess:
    participant = handover.visit.participant
    return PatientAccess(
        participant=participant,
        actor=participant.actor,
        mode=Response.Mode.TABLET,
        home=tablet_path(token),
        frame="portal/tablet_frame.html",
        visit=handover.visit,
        extra_context={"idle_seconds": int(IDLE_LIMIT.total_seconds())},
    )


def _take_over(request: HttpRequest, reply: HttpResponse, handover: Handover) -> HttpResponse:
    """Leaves nothing for Back to find in this browser: no staff session, and no earlier patient's token."""
    if request.user.is_authenticated:
        sign_out(request, "tablet handed over")
    last = request.get_signed_cookie(COOKIE, default="")
    if last != handover.token_hash:
        if earlier := Handover.objects.live().filter(token_hash=last).first():
            _end(earlier, Handover.Ending.REPLACED)
        reply.set_signed_cookie(
            COOKIE, handover.token_hash, path="/p/tablet/", secure=request.is_secure(), httponly=True, samesite="Lax"
        )
    return reply


def _end(handover: Handover, ending: Handover.Ending) -> None:
    participant = handover.visit.participant
    end_handovers(actor=participant.actor, participant=participant, ending=ending, only=handover.pk)


def _turn_away(request: HttpRequest, handover: Handover | None, token: str) -> HttpResponse:
    if request.method != "POST":
        return render(request, "portal/tablet_ended.html", status=410)
    was_sent = handover is not None and handover.ending == Handover.Ending.SUBMITTED
    return redirect_to(request, f"{tablet_path(token)}thanks/" if was_sent else reverse("portal:tablet_ended"))
