"""The preview in a frame beside the builder. It keeps its answers while the definition changes under it."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone, translation
from django.views.decorators.cache import never_cache
from django.views.decorators.clickjacking import xframe_options_sameorigin

from epro.portal import preview
from epro.portal.questions import question_pages
from epro.portal.questions.forms import PageForm
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.page_html import questions_html
from instruments.definition import Instrument, Item
from instruments.descriptions import skip_rule
from instruments.errors import AnswerError
from instruments.flow import Page

FRAME = "portal/embedded_frame.html"


@dataclass(kw_only=True)
class _Embedded(preview.PreviewQuestionnaire):
    def frame_context(self) -> dict[str, Any]:
        return super().frame_context() | {
            "frame": FRAME,
            "scores": preview.score_rows(self),
            "alerts": preview.alerts_raised(self),
            "values_url": self.url("values"),
            "restart_url": self.restart_url,
        }

    @property
    def restart_url(self) -> str:
        return _Embedded(**vars(self) | {"answers": {}}).url("question")


@never_cache
@xframe_options_sameorigin
def embedded_preview(request: HttpRequest, instrument: Instrument, *, path: str, step: str = "") -> HttpResponse:
    """One page of the preview whose pages are at `path` and `path + step + "/"`. The caller says who may see it.

    With `show=ID` in the query it goes to that item, whether or not the earlier questions have been answered.
    """
    salt = f"epro.preview:{path}"
    state = _fitted(instrument, request.GET.get("state", ""), salt)
    today = timezone.localdate()
    questionnaire = _Embedded(instrument=instrument, today=today, path=path, home="", salt=salt, pack=None, **state)
    questionnaire.home = questionnaire.url("question")
    if step == "values":
        return _values(request, questionnaire)
    with translation.override(instrument.language):
        if request.method != "POST" and (wanted := instrument.items.get(request.GET.get("show", ""))):
            return _go_to(request, questionnaire, wanted)
        match step:
            case "":
                return redirect(PageNavigator(questionnaire).resume())
            case "question":
                return question_pages.question(request, questionnaire)
            case "review":
                return question_pages.review(request, questionnaire)
            case "scores":
                context = {"review_url": questionnaire.url("review")}
                return question_pages.show(request, questionnaire, "portal/embedded_end.html", context)
    raise Http404


def _fitted(instrument: Instrument, signed: str, salt: str) -> dict[str, Any]:
    """What the address carries, less whatever the definition no longer allows."""
    try:
        state = signing.loads(signed, salt=salt)
    except signing.BadSignature:
        state = {}
    answers, tried = {}, state.get("attributes", {})
    for name, value in state.get("answers", {}).items():
        with suppress(KeyError, AnswerError):
            answers[name] = instrument.questions[name].clean(value)
    return {
        "parts": [part.id for part in instrument.parts if part.id in state.get("parts", ())],
        "attributes": {key: tried.get(key, preview.example_of(each)) for key, each in instrument.attributes.items()},
        "answers": answers,
        "follow_up": state.get("follow_up", False),
        "by_section": state.get("by_section", False),
    }


def _go_to(request: HttpRequest, questionnaire: _Embedded, item: Item) -> HttpResponse:
    if questionnaire.parts and item.part not in questionnaire.parts:
        questionnaire.parts = []
    flow, by_section = questionnaire.flow(), questionnaire.by_section
    if page := flow.page_of(item.id, by_section):
        passed = (each.id for earlier in flow.pages(by_section)[: page.place] for each in earlier.questions)
        questionnaire.answers = dict.fromkeys(passed) | dict(questionnaire.answers)
        return redirect(questionnaire.page_url(page))
    [part] = questionnaire.instrument.parts_for([item.part])
    alone = Page(item.id, part, (item,), () if item.type == "display" else (item,), 0, 0)
    context = {
        "rule": skip_rule(questionnaire.instrument, item),
        "questions": questions_html(PageForm(questionnaire, alone)),
    }
    return question_pages.show(request, questionnaire, "portal/embedded_hidden.html", context)


def _values(request: HttpRequest, questionnaire: _Embedded) -> HttpResponse:
    form = preview.PreviewForm(questionnaire.instrument, request.POST if request.method == "POST" else None)
    if form.is_valid():
        return redirect(_Embedded(**vars(questionnaire) | form.state()).url("question"))
    form.start_from(questionnaire)
    return render(request, "portal/embedded_values.html", {"form": form, "back_url": questionnaire.home})
