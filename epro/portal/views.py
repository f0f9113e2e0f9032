"""The pages behind a patient's link. The link authorises every request, so they use no cookie."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from epro.errors import Refused
from epro.portal import steps
from epro.portal.offers import key_of, offers_context
from epro.portal.route import Route
from epro.portal.stored import StoredSitting, sender_context
from epro.responses.agenda import answerable
from epro.responses.answering import AlreadySubmitted, start_response
from epro.responses.models import Response
from epro.studies.links import link_path, participant_for
from epro.studies.models import Participant, Study, Visit

View = Callable[..., HttpResponse]


def link_view(view: View) -> View:
    """Turns the route's `token` into a participant, the view's second argument."""

    @login_not_required
    @csrf_exempt
    @never_cache
    @require_http_methods(["GET", "HEAD", "POST"])
    @wraps(view)
    def gate(request: HttpRequest, token: str, **arguments: Any) -> HttpResponse:
        participant = participant_for(token)
        reply = view(request, participant, **arguments) if participant else _wrong_link(request)
        reply["X-Robots-Tag"] = "noindex, nofollow"
        return reply

    return gate


def _wrong_link(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/wrong_link.html", status=404)


@link_view
def home(request: HttpRequest, participant: Participant) -> HttpResponse:
    if request.method != "POST":
        return _offer(request, participant, "portal/welcome.html")
    wanted = request.POST.get(".start")
    chosen = next((each for each in answerable(participant) if wanted in (None, key_of(each))), None)
    if chosen is None:
        return steps.go(request, link_path(participant))
    try:
        response = start_response(actor=participant.actor, visit=chosen.visit, instrument=chosen.instrument.key)
    except Refused:
        return steps.go(request, link_path(participant))
    return steps.go(request, Route(_sitting(participant, response)).resume())


@link_view
def questionnaire(request: HttpRequest, participant: Participant, pk: int, step: str = "") -> HttpResponse:
    response = participant.responses.with_definition().select_related("visit").filter(pk=pk).first()
    if response is None:
        return _wrong_link(request)
    sitting = _sitting(participant, response)
    if response.is_submitted:
        if request.method == "POST":
            return steps.go(request, sitting.path)
        return _offer(request, participant, "portal/thanks.html" if step == "thanks" else "portal/received.html")
    if not _is_open(participant, response):
        return steps.go(request, sitting.home)
    if step not in ("question", "review"):
        return steps.go(request, Route(sitting).resume())
    try:
        return steps.question(request, sitting) if step == "question" else steps.review(request, sitting)
    except Refused as refusal:
        # It was submitted, or closed, since this request began.
        return steps.go(request, sitting.path if isinstance(refusal, AlreadySubmitted) else sitting.home)


def _sitting(participant: Participant, response: Response) -> StoredSitting:
    link = link_path(participant)
    return StoredSitting.of(response, actor=participant.actor, path=f"{link}{response.pk}/", home=link)


def _is_open(participant: Participant, response: Response) -> bool:
    return (
        participant.status == Participant.Status.ACTIVE
        and participant.study.state in (Study.State.LIVE, Study.State.PAUSED)
        and not (response.visit and response.visit.state == Visit.State.MISSED)
    )


def _offer(request: HttpRequest, participant: Participant, template: str) -> HttpResponse:
    context = sender_context(participant) | offers_context(participant) | {"home": link_path(participant)}
    return render(request, template, context)
