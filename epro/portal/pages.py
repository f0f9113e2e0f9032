"""The welcome, the questions and the thanks, whether reached by a link, on the tablet or through staff."""

from dataclasses import replace
from urllib.parse import quote, urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation

from epro.errors import Refused
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.home import advice, draft_choice
from epro.portal.home.language_page import languages_context
from epro.portal.home.offers import key_of, offers_context
from epro.portal.questions import question_pages
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.stored_questionnaire import StoredQuestionnaire
from epro.portal.redirects import redirect_to
from epro.responses.alerts.reading import help_for
from epro.responses.entry.answering import AlreadySubmitted, start_response
from epro.responses.entry.draft_age import awaits_choice, has_lapsed
from epro.responses.entry.post_order import PostStamp
from epro.responses.models import Response
from epro.studies.models import Text, Visit
from epro.studies.participants.consent import needs_consent


def home(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    if access.is_taking_answers and needs_consent(access.participant):
        return redirect_to(request, f"{access.home}consent/")
    if request.method != "POST":
        context = access.context() | offers_context(access, first=request.GET.get("first", ""))
        context |= {"reading": advice.reading(access.participant), "agreed": "agreed" in request.GET}
        context |= {"paused": "paused" in request.GET, "lapsed": request.GET.get("lapsed", "")}
        return render(request, "portal/welcome.html", context | languages_context(access))
    wanted = request.POST.get(".start")
    chosen = next((each for each in access.due() if wanted in (None, key_of(each))), None)
    if chosen is None:
        return redirect_to(request, access.home)
    try:
        response = start_response(
            actor=access.actor, visit=chosen.visit, instrument=chosen.instrument.key, mode=access.mode
        )
        response = draft_choice.carry_out(request.POST, access, response)
    except Refused:
        return redirect_to(request, access.home)
    return resume(request, access, response)


def resume(request: HttpRequest, access: PatientAccess, response: Response) -> HttpResponse:
    return redirect_to(request, PageNavigator(StoredQuestionnaire.of(response, access)).resume())


def response_page(request: HttpRequest, access: PatientAccess, pk: int, step: str = "") -> HttpResponse:
    response = access.response(pk)
    if response is None:
        return wrong_link(request)
    if access.participant.in_error_at:
        return _in_error(request, access, response)
    if response.voided_at:
        return _turn_away(request, access, response, access.home)
    if has_lapsed(response) or (response.partial and response.visit_id is None):
        return _lapsed(request, access, response)
    if response.is_submitted:
        return _finished(request, access, response, step)
    return _draft(request, access, response, step)


def wrong_link(request: HttpRequest, urgent_help: Text | None = None) -> HttpResponse:
    # In no patient's language, or it would tell a borrowed link from a wrong one.
    with translation.override(translation.get_language_from_request(request)):
        return render(request, "portal/wrong_link.html", {"urgent_help": urgent_help}, status=404)


def _in_error(request: HttpRequest, access: PatientAccess, response: Response) -> HttpResponse:
    """The link no longer works, but whoever has just given an unsafe answer is still shown where to turn."""
    if request.method == "POST":
        return _turn_away(request, access, response, f"{access.home}{response.pk}/")
    return wrong_link(request, advice.urgent_help_after(access.participant, None))


def _turn_away(request: HttpRequest, access: PatientAccess, response: Response, url: str) -> HttpResponse:
    """Leaves one of the response's pages without storing what was posted. An unsafe answer still alerts."""
    if request.method != "POST":
        return redirect_to(request, url)
    # Whoever has just given such an answer gets the help, however long ago the response was closed.
    helped = replace(access, extra_context=access.extra_context | {"urgent_help": help_for(access.participant)})
    return question_pages.turn_away(request, StoredQuestionnaire.of(response, helped), url)


def _lapsed(request: HttpRequest, access: PatientAccess, entry: Response) -> HttpResponse:
    """An old tab's answer could be about this entry or a new one, so the patient is asked to give it again."""
    lapsed = "answer" if request.method == "POST" else "1"
    return _turn_away(request, access, entry, f"{access.home}diary/{quote(entry.instrument)}/?lapsed={lapsed}")


def _finished(request: HttpRequest, access: PatientAccess, response: Response, step: str) -> HttpResponse:
    if request.method == "POST":
        return _turn_away(request, access, response, f"{access.home}{response.pk}/")
    template = "portal/thanks.html" if step == "thanks" else "portal/received.html"
    # The help would hint at an answer, so it goes no further than the thanks.
    return render(request, template, access.context(response if step == "thanks" else None) | offers_context(access))


def _draft(request: HttpRequest, access: PatientAccess, response: Response, step: str) -> HttpResponse:
    if not access.is_taking_answers or (response.visit and response.visit.state == Visit.State.MISSED):
        return _turn_away(request, access, response, access.home)
    # An answer given just as new information was published is still saved. The next page asks for consent.
    is_answer = step == "question" and request.method == "POST"
    if not is_answer and needs_consent(access.participant):
        return redirect_to(request, access.home)
    must_choose = awaits_choice(response)
    if must_choose and not is_answer:
        return redirect_to(request, _choice_url(access, response))
    if step not in ("question", "review"):
        return resume(request, access, response)
    questionnaire = StoredQuestionnaire.of(response, access)
    questionnaire.stamp = PostStamp.read(request.POST.get(".stamp", ""))
    if is_answer and request.POST.get(".wording", response.language) != response.language:
        # It was started again in another language, and must not hold an answer to words that it does not name.
        return _turn_away(request, access, response, PageNavigator(questionnaire).resume("moved"))
    page = question_pages.question if step == "question" else question_pages.review
    try:
        reply = page(request, questionnaire)
    except Refused as refusal:
        # It was submitted, or closed, since this request began.
        url = questionnaire.path if isinstance(refusal, AlreadySubmitted) else questionnaire.home
        return _turn_away(request, access, response, url)
    return redirect_to(request, _choice_url(access, response)) if must_choose else reply


def _choice_url(access: PatientAccess, draft: Response) -> str:
    return f"{access.home}?{urlencode({'first': f'{draft.visit_id}:{draft.instrument}'})}"
