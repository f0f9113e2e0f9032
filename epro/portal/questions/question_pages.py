"""The question and review pages of any questionnaire. A good post ends in a redirect, so Back and reload work."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from epro.errors import Conflict
from epro.portal.questions import presenters
from epro.portal.questions.forms import PageForm
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from epro.portal.questions.page_html import page_html
from epro.portal.questions.page_post import Button, PagePost
from epro.portal.redirects import redirect_to
from epro.responses.entry.answering import Unfinished, fingerprint
from instruments.flow import Page


def show(
    request: HttpRequest, questionnaire: OpenQuestionnaire, template: str, context: dict[str, Any]
) -> HttpResponse:
    return render(request, template, _frame(request, questionnaire) | context)


def _frame(request: HttpRequest, questionnaire: OpenQuestionnaire) -> dict[str, Any]:
    return questionnaire.frame_context() | {"questionnaire": questionnaire, "notice": request.GET.get("notice", "")}


def question(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    navigator = PageNavigator(questionnaire, request.GET.get("then", ""))
    page = navigator.page(request.GET.get("id", ""))
    if page is None:
        return redirect_to(request, navigator.resume("moved" if request.method == "POST" else ""))
    if request.method != "POST":
        return _show_page(request, navigator, PageForm(questionnaire, page))
    try:
        return _save_and_move_on(request, navigator, page)
    except Conflict:
        return redirect_to(request, navigator.to(page, "changed"))


def _save_and_move_on(request: HttpRequest, navigator: PageNavigator, page: Page) -> HttpResponse:
    questionnaire = navigator.questionnaire
    post, before = PagePost(questionnaire, page, request.POST), dict(questionnaire.answers)
    questionnaire.save(post.answers_to_store())

    if post.changed_elsewhere:
        return redirect_to(request, navigator.to(page, "changed"))
    if post.button == Button.STAY:
        return JsonResponse({"seen": post.form.seen} | _help(questionnaire))
    if questionnaire.answers != before:  # the skip logic may now lead elsewhere
        navigator = PageNavigator(questionnaire, navigator.then)
    if post.button == Button.CLEAR:
        return redirect_to(request, navigator.to(page))
    if post.form.errors:
        return _show_page(request, navigator, post.form)
    if post.button == Button.BACK:
        return redirect_to(request, navigator.before(page))
    return redirect_to(request, navigator.to(page, "blank") if post.needs_prompt() else navigator.after(page))


def _help(questionnaire: OpenQuestionnaire) -> dict[str, str]:
    context = questionnaire.frame_context()
    return {"help": render_to_string("portal/urgent_help.html", context).strip()} if context.get("urgent_help") else {}


def _show_page(request: HttpRequest, navigator: PageNavigator, form: PageForm) -> HttpResponse:
    answers = navigator.questionnaire.answers
    blank = [name for name in form.fields if answers.get(name) is None]
    prompted = blank if request.GET.get("notice") == "blank" and not form.is_bound else []
    excused = {*prompted, *request.POST.getlist(".excused")}
    context: dict[str, Any] = {
        "seen": form.seen,
        "prompted": prompted,
        "excused": [name for name in blank if name in answers or name in excused],
        "blank": bool(blank),
    }
    context |= _frame(request, navigator.questionnaire) | presenters.page_context(navigator, form.page)
    return HttpResponse(page_html(request, form, context))


def review(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    navigator, posted = PageNavigator(questionnaire, "review"), request.method == "POST"
    if navigator.open_page:
        return redirect_to(request, navigator.resume("moved" if posted else ""))
    answers = navigator.flow.answers
    seen = fingerprint(answers, answers)
    if posted:
        if request.POST.get(".seen") != seen:
            return redirect_to(request, navigator.to(None, "changed"))
        try:
            return redirect_to(request, questionnaire.submit())
        except Unfinished:
            return redirect_to(request, navigator.to(None, "changed"))
    context = {
        "sections": presenters.review_sections(navigator),
        "unanswered": sum(value is None for value in answers.values()),
        "seen": seen,
        "back_url": questionnaire.page_url(navigator.pages[-1]) if navigator.pages else questionnaire.home,
    }
    return show(request, questionnaire, "portal/review.html", context)
