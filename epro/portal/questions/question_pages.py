"""The question and review pages of any sitting. A post that succeeds ends in a redirect, so Back and reload work."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from epro.errors import Conflict
from epro.portal.questions import presenters
from epro.portal.questions.forms import PageForm
from epro.portal.questions.navigation import Route
from epro.portal.questions.open_questionnaire import Sitting
from epro.portal.questions.page_html import page_html
from epro.responses.entry.answering import Unfinished, fingerprint
from instruments.flow import Page


def go(request: HttpRequest, url: str) -> HttpResponse:
    """A redirect. The page's script posts for itself, to outlast a dropped connection, and is told where to go."""
    if request.method == "POST" and "X-Enhanced" in request.headers:
        return JsonResponse({"location": url})
    return redirect(url)


def show(request: HttpRequest, sitting: Sitting, template: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, template, _frame(request, sitting) | context)


def _frame(request: HttpRequest, sitting: Sitting) -> dict[str, Any]:
    return sitting.frame_context() | {"sitting": sitting, "notice": request.GET.get("notice", "")}


def question(request: HttpRequest, sitting: Sitting) -> HttpResponse:
    route = Route(sitting, request.GET.get("then", ""))
    page = route.page(request.GET.get("id", ""))
    if page is None:
        return go(request, route.resume("moved" if request.method == "POST" else ""))
    if request.method != "POST":
        return _show_page(request, route, PageForm(sitting, page))
    try:
        return _answer(request, route, page)
    except Conflict:
        return go(request, route.to(page, "changed"))


def _answer(request: HttpRequest, route: Route, page: Page) -> HttpResponse:
    sitting, way = route.sitting, request.POST.get(".go", "next")
    form = PageForm(sitting, page, request.POST)
    overtaken = form.overtaken()
    given = dict.fromkeys(form.fields) if way == "clear" else form.given()
    # A blank is "left unanswered" only once the patient has been prompted and goes on.
    excused = set(request.POST.getlist(".excused"))
    blank = {name for name, value in given.items() if value is None}
    left = blank & excused if way == "next" and not form.errors else set()
    before = dict(sitting.answers)
    waiting = blank - left - before.keys()
    sitting.save({name: value for name, value in given.items() if name not in overtaken | waiting})

    if overtaken:
        return go(request, route.to(page, "changed"))
    if way == "stay":
        return JsonResponse({"seen": form.seen} | _help(sitting))
    if sitting.answers != before:
        route = Route(sitting, route.then)
    if way == "clear":
        return go(request, route.to(page))
    if form.errors:
        return _show_page(request, route, form)
    if way == "back":
        return go(request, route.before(page))
    if blank - excused:
        return go(request, route.to(page, "blank"))
    return go(request, route.after(page))


def _help(sitting: Sitting) -> dict[str, str]:
    context = sitting.frame_context()
    return {"help": render_to_string("portal/urgent_help.html", context).strip()} if context.get("urgent_help") else {}


def _show_page(request: HttpRequest, route: Route, form: PageForm) -> HttpResponse:
    answers = route.sitting.answers
    blank = [name for name in form.fields if answers.get(name) is None]
    prompted = blank if request.GET.get("notice") == "blank" and not form.is_bound else []
    excused = {*prompted, *request.POST.getlist(".excused")}
    context: dict[str, Any] = {
        "seen": form.seen,
        "prompted": prompted,
        "excused": [name for name in blank if name in answers or name in excused],
        "blank": bool(blank),
    }
    context |= _frame(request, route.sitting) | presenters.page_context(route, form.page)
    return HttpResponse(page_html(request, form, context))


def review(request: HttpRequest, sitting: Sitting) -> HttpResponse:
    route, posted = Route(sitting, "review"), request.method == "POST"
    if route.open_page:
        return go(request, route.resume("moved" if posted else ""))
    answers = route.flow.answers
    seen = fingerprint(answers, answers)
    if posted:
        if request.POST.get(".seen") != seen:
            return go(request, route.to(None, "changed"))
        try:
            return go(request, sitting.submit())
        except Unfinished:
            return go(request, route.to(None, "changed"))
    context = {
        "sections": presenters.review_sections(route),
        "unanswered": sum(value is None for value in answers.values()),
        "seen": seen,
        "back_url": sitting.page_url(route.pages[-1]) if route.pages else sitting.home,
    }
    return show(request, sitting, "portal/review.html", context)
