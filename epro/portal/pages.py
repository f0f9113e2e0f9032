"""The welcome, the questions and the thanks, by whichever way they are reached."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation

from epro.errors import Refused
from epro.portal.entrance.patient_access import Way
from epro.portal.home import advice
from epro.portal.home.offers import key_of, offers_context
from epro.portal.questions import question_pages
from epro.portal.questions.navigation import Route
from epro.portal.questions.stored_questionnaire import StoredSitting
from epro.responses.entry.answering import AlreadySubmitted, start_response
from epro.responses.models import Response
from epro.studies.models import Visit
from epro.studies.participants.consent import needs_consent


def home(request: HttpRequest, way: Way) -> HttpResponse:
    if way.is_taking_answers and needs_consent(way.participant):
        return question_pages.go(request, f"{way.home}consent/")
    if request.method != "POST":
        context = way.context() | offers_context(way, first=request.GET.get("first", ""))
        context |= {"reading": advice.reading(way.participant), "agreed": "agreed" in request.GET}
        return render(request, "portal/welcome.html", context)
    wanted = request.POST.get(".start")
    chosen = next((each for each in way.due() if wanted in (None, key_of(each))), None)
    if chosen is None:
        return question_pages.go(request, way.home)
    try:
        response = start_response(actor=way.actor, visit=chosen.visit, instrument=chosen.instrument.key, mode=way.mode)
    except Refused:
        return question_pages.go(request, way.home)
    return resume(request, way, response)


def resume(request: HttpRequest, way: Way, response: Response) -> HttpResponse:
    return question_pages.go(request, Route(StoredSitting.of(response, way)).resume())


def questionnaire(request: HttpRequest, way: Way, pk: int, step: str = "") -> HttpResponse:
    response = way.response(pk)
    if response is None:
        return wrong_link(request)
    if response.is_submitted:
        return _finished(request, way, response, step)
    return _draft(request, way, response, step)


def wrong_link(request: HttpRequest) -> HttpResponse:
    # In no patient's language, or it would tell a borrowed link from a wrong one.
    with translation.override(translation.get_language_from_request(request)):
        return render(request, "portal/wrong_link.html", status=404)


def _finished(request: HttpRequest, way: Way, response: Response, step: str) -> HttpResponse:
    if request.method == "POST":
        return question_pages.go(request, f"{way.home}{response.pk}/")
    template = "portal/thanks.html" if step == "thanks" else "portal/received.html"
    # The help would hint at an answer, so it goes no further than the thanks.
    return render(request, template, way.context(response if step == "thanks" else None) | offers_context(way))


def _draft(request: HttpRequest, way: Way, response: Response, step: str) -> HttpResponse:
    if not way.is_taking_answers or (response.visit and response.visit.state == Visit.State.MISSED):
        return question_pages.go(request, way.home)
    # An answer given just as new information was published is still saved. The next page asks for consent.
    is_answer = step == "question" and request.method == "POST"
    if not is_answer and needs_consent(way.participant):
        return question_pages.go(request, way.home)
    if step not in ("question", "review"):
        return resume(request, way, response)
    sitting = StoredSitting.of(response, way)
    try:
        return (
            question_pages.question(request, sitting) if step == "question" else question_pages.review(request, sitting)
        )
    except Refused as refusal:
        # It was submitted, or closed, since this request began.
        return question_pages.go(request, sitting.path if isinstance(refusal, AlreadySubmitted) else sitting.home)
