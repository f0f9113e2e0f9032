"""The question and review pages of any questionnaire. A good post ends in a redirect, so Back and reload work.

A post with `.ahead` comes from a script that can show a page itself, so the reply brings the page that follows.
"""

from typing import Any
from urllib.parse import urlsplit

from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import render
from django.template.loader import render_to_string

from epro.errors import Conflict
from epro.portal.questions import presenters
from epro.portal.questions.forms import PageForm
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from epro.portal.questions.page_html import page_html
from epro.portal.questions.page_post import Button, PagePost, answers_in, doubts_to_put
from epro.portal.redirects import redirect_to
from epro.responses.entry.answering import Unfinished, fingerprint
from instruments.flow import Page


def show(
    request: HttpRequest, questionnaire: OpenQuestionnaire, template: str, context: dict[str, Any]
) -> HttpResponse:
    return render(request, template, _frame(questionnaire, request.GET) | context)


def _frame(questionnaire: OpenQuestionnaire, query: QueryDict) -> dict[str, Any]:
    return questionnaire.frame_context() | {"questionnaire": questionnaire, "notice": query.get("notice", "")}


def question(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    navigator = PageNavigator(questionnaire, request.GET.get("then", ""))
    page = navigator.page(request.GET.get("id", ""))
    if page is None:
        return turn_away(request, questionnaire, navigator.resume("moved" if request.method == "POST" else ""))
    if request.method != "POST":
        return HttpResponse(_question_html(request, navigator, PageForm(questionnaire, page), request.GET))
    try:
        return _save_and_move_on(request, navigator, page)
    except Conflict:
        return turn_away(request, questionnaire, navigator.to(page, "changed"))


def turn_away(request: HttpRequest, questionnaire: OpenQuestionnaire, url: str) -> HttpResponse:
    """Sends the patient elsewhere. Any answers that they posted are not stored, but can still raise a safety alert."""
    alerted = questionnaire.alert_on_unstored(answers_in(questionnaire, request.POST))
    return redirect_to(request, url, **(_help(questionnaire) if alerted else {}))


def _save_and_move_on(request: HttpRequest, navigator: PageNavigator, page: Page) -> HttpResponse:
    questionnaire = navigator.questionnaire
    post, before = PagePost(questionnaire, page, request.POST), dict(questionnaire.answers)
    questionnaire.save(post.answers_to_store())
    if post.changed_elsewhere:
        return turn_away(request, questionnaire, navigator.to(page, "changed"))

    questionnaire.alert_on_unstored(post.form.all_given)
    if questionnaire.answers != before:  # the skip logic may now lead elsewhere
        navigator = PageNavigator(questionnaire, navigator.then)
    if post.button == Button.STAY:
        reply: dict[str, Any] = {"seen": post.form.seen} | _help(questionnaire)
        if post.form.errors:
            reply["invalid"] = True
        elif post.is_settled() and (ahead := _ahead(request, navigator, navigator.after(page))):
            reply["next"] = ahead
        return JsonResponse(reply)
    if post.form.errors and post.button != Button.CLEAR:
        html = _question_html(request, navigator, post.form, request.GET)
        is_scripted = ".ahead" in request.POST
        return JsonResponse({"location": request.get_full_path(), "page": html}) if is_scripted else HttpResponse(html)
    url = _destination(navigator, post)
    return JsonResponse(ahead) if (ahead := _ahead(request, navigator, url)) else redirect_to(request, url)


def _destination(navigator: PageNavigator, post: PagePost) -> str:
    page = post.form.page
    match post.button:
        case Button.CLEAR:
            return navigator.to(page)
        case Button.BACK:
            return navigator.before(page)
        case Button.LATER:
            return f"{navigator.questionnaire.home}?paused=1"
    notice = "blank" if post.needs_prompt() else "check" if post.has_new_doubts() else ""
    return navigator.to(page, notice) if notice else navigator.after(page)


def _ahead(request: HttpRequest, navigator: PageNavigator, url: str) -> dict[str, str] | None:
    """The question or review page at one of the navigator's addresses, if it is wanted and may be sent."""
    questionnaire, address = navigator.questionnaire, urlsplit(url)
    if ".ahead" not in request.POST or not questionnaire.may_send_ahead():
        return None
    query, step = QueryDict(address.query), address.path.removeprefix(questionnaire.path)
    if step == "review/" and not (navigator.open_page or navigator.owed_page):
        return {"location": url, "page": _review_html(request, navigator, query)}
    if step == "question/" and (page := navigator.page(query.get("id", ""))):
        return {"location": url, "page": _question_html(request, navigator, PageForm(questionnaire, page), query)}
    return None


def _help(questionnaire: OpenQuestionnaire) -> dict[str, str]:
    context = questionnaire.frame_context()
    return {"help": render_to_string("portal/urgent_help.html", context).strip()} if context.get("urgent_help") else {}


def _question_html(request: HttpRequest, navigator: PageNavigator, form: PageForm, query: QueryDict) -> str:
    questionnaire, notice = navigator.questionnaire, "" if form.is_bound else query.get("notice")
    items = questionnaire.instrument.items
    blank = [item.id for item in form.blank(questionnaire.answers)]
    prompted = blank if notice == "blank" else []
    excused = {*prompted, *(request.POST.getlist(".excused") if form.is_bound else ())}
    doubts = doubts_to_put(form) if notice == "check" else {}
    context: dict[str, Any] = {
        "seen": form.seen,
        "prompted": prompted,
        "prompt": presenters.prompt_context(questionnaire, [items[name] for name in prompted]),
        "excused": [name for name in blank if name in questionnaire.answers or name in excused],
        "blank": any(not items[name].host for name in blank),
        "doubts": {key: presenters.doubt_context(navigator, doubt) for key, doubt in doubts.items()},
        "reserve": questionnaire.help_in_reserve(form.page),
    }
    context |= _frame(questionnaire, query) | presenters.page_context(navigator, form.page)
    return page_html(request, form, context)


def review(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    navigator, posted = PageNavigator(questionnaire, "review"), request.method == "POST"
    if navigator.open_page:
        return redirect_to(request, navigator.resume("moved" if posted else ""))
    if navigator.owed_page:
        return redirect_to(request, navigator.to(navigator.owed_page, "blank"))
    if not posted:
        return HttpResponse(_review_html(request, navigator, request.GET))
    if request.POST.get(".seen") != _reviewed(navigator):
        return redirect_to(request, navigator.to(None, "changed"))
    try:
        return redirect_to(request, questionnaire.submit())
    except Unfinished:
        return redirect_to(request, navigator.to(None, "changed"))


def _reviewed(navigator: PageNavigator) -> str:
    return fingerprint(navigator.flow.answers, navigator.flow.answers)


def _review_html(request: HttpRequest, navigator: PageNavigator, query: QueryDict) -> str:
    questionnaire = navigator.questionnaire
    sections = presenters.review_sections(navigator)
    context = {
        "sections": sections,
        "folded": presenters.is_long(sections),
        "at": query.get("at", ""),
        "unanswered": sum(section.unanswered for section in sections),
        "important": presenters.important_left_out(navigator),
        "seen": _reviewed(navigator),
        "back_url": questionnaire.page_url(navigator.pages[-1]) if navigator.pages else questionnaire.home,
    }
    return render_to_string("portal/review.html", _frame(questionnaire, query) | context, request)
