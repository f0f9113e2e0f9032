"""The phone beside the builder: the patient's own pages, run on a draft. The answers stay in the editor's browser."""

import copy
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlsplit

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils import timezone, translation
from pydantic import BaseModel

from epro.portal.questions import question_pages
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from epro.studies.models import Study
from instruments.definition import Instrument
from instruments.errors import AnswerError
from instruments.expressions.compiler import TODAY
from instruments.numbers import written
from instruments.origins import attribute_of
from instruments.rounding import display
from instruments.scoring import Result, score

WELCOME, REVIEW, SENT = "/welcome/", "/review/", "/sent/"


class Asked(BaseModel):
    """What the script says: where the phone is, and what was done there."""

    location: str = WELCOME
    show: str = ""
    """The id of a question to go straight to."""
    post: str | None = None
    answers: dict[str, str | int | float | list[str | int] | None] = {}
    attributes: dict[str, str | list[str]] = {}


@dataclass(kw_only=True)
class DraftQuestionnaire(OpenQuestionnaire):
    saves_as_given = False
    shares_markup = False

    organisation: str

    def save(self, answers: Mapping[str, Any]) -> None:
        self.answers = {**self.answers, **answers}

    def submit(self) -> str:
        return SENT

    def frame_context(self) -> dict[str, Any]:
        return {"frame": "portal/frame.html", "organisation": self.organisation}


def preview(request: HttpRequest, study: Study, instrument: Instrument, asked: Asked) -> dict[str, Any]:
    if asked.show and asked.show not in instrument.items:
        return {"faulty": True}
    questionnaire = DraftQuestionnaire(
        instrument=instrument,
        parts=[part.id for part in instrument.parts],
        attributes=dict.fromkeys(instrument.attributes)
        | {
            key: value
            for key, value in asked.attributes.items()
            if value and attribute_of(key) in instrument.attributes
        },
        answers=_still_allowed(instrument, asked.answers),
        follow_up=False,
        by_section=study.section_per_page,
        today=timezone.localdate(),
        now=timezone.localtime(),
        path="/",
        home=WELCOME,
        organisation=study.organisation,
    )
    location = questionnaire.url("question", id=asked.show) if asked.show else asked.location
    wanted = QueryDict(urlsplit(location).query).get("id", "")
    is_skipped = wanted in instrument.items and _go_straight_to(questionnaire, wanted)
    with translation.override(instrument.language):
        location, html = _page(request, questionnaire, location, asked.post)
    shown = QueryDict(urlsplit(location).query).get("id", "")
    questionnaire.instrument = instrument
    return {
        "location": location,
        "html": html,
        "item": shown,
        "skipped": is_skipped and shown == wanted,
        "answers": questionnaire.answers,
        **_results(questionnaire),
    }


def _still_allowed(instrument: Instrument, answers: Mapping[str, Any]) -> dict[str, Any]:
    """The questions may have changed since these were given."""
    kept = {}
    for name in answers.keys() & instrument.questions.keys():
        with suppress(AnswerError):
            kept[name] = instrument.items[name].clean(answers[name])
    return kept


def _go_straight_to(questionnaire: DraftQuestionnaire, name: str) -> bool:
    """Leaves earlier questions unanswered, and lifts the item's own rule. Says whether that rule was hiding it."""
    instrument = questionnaire.instrument
    is_skipped = questionnaire.flow().page_of(name) is None
    items = {}
    for item in instrument.items.values():
        if item.id == name:
            break
        if item.required == "must" and questionnaire.answers.get(item.id) is None:
            items[item.id] = replace(item, required="")
    if is_skipped:
        items[name] = replace(instrument.items[name], show_if=None)
    if items:
        items = {**instrument.items, **items}
        parts = tuple(replace(part, items=tuple(items[each.id] for each in part.items)) for part in instrument.parts)
        questionnaire.instrument = replace(instrument, items=items, parts=parts)
    if page := questionnaire.flow().page_of(name, questionnaire.by_section):
        ids = list(instrument.items)
        earlier = [each for each in ids[: ids.index(page.id)] if each in instrument.questions]
        questionnaire.answers = {**dict.fromkeys(earlier), **questionnaire.answers}
    return is_skipped


def _page(request: HttpRequest, questionnaire: DraftQuestionnaire, location: str, post: str | None) -> tuple[str, str]:
    """Follows the pages' redirects as a browser would. There is no HTML after an answer that stays on its page."""
    while True:
        address = urlsplit(location)
        data = QueryDict(post or "", mutable=True)
        if address.path != REVIEW:
            data[".seen"] = json.dumps(questionnaire.answers)  # nobody else is answering
        inner: Any = copy.copy(request)
        inner.method, inner.GET, inner.POST = "GET" if post is None else "POST", QueryDict(address.query), data
        pages = {"/question/": question_pages.question, REVIEW: question_pages.review, SENT: _sent}
        reply = pages.get(address.path, _welcome)(inner, questionnaire)
        if not reply.has_header("Location"):
            return location, "" if reply["Content-Type"] == "application/json" else reply.content.decode()
        location, post = reply["Location"], None


def _welcome(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    if request.method == "POST":
        navigator = PageNavigator(questionnaire)
        return HttpResponse(headers={"Location": navigator.to(next(iter(navigator.pages), None))})
    instrument = questionnaire.instrument
    offer = {
        "title": questionnaire.fill(instrument.patient_title),
        "introduction": questionnaire.fill(instrument.introduction),
        "language": instrument.language,
        "minutes": instrument.minutes,
    }
    return question_pages.show(request, questionnaire, "portal/preview_welcome.html", {"offer": offer})


def _sent(request: HttpRequest, questionnaire: OpenQuestionnaire) -> HttpResponse:
    return question_pages.show(request, questionnaire, "authoring/preview_sent.html", {})


def _results(questionnaire: DraftQuestionnaire) -> dict[str, Any]:
    instrument, attributes = questionnaire.instrument, questionnaire.attributes
    results = score(instrument, questionnaire.answers, attributes=attributes, now=questionnaire.now)
    known = {
        TODAY: questionnaire.today.isoformat(),
        **instrument.parameters,
        **attributes,
        **questionnaire.flow().answers,
    }
    known = {name: value for name, value in known.items() if value is not None}
    for name, result in results.items():
        if result.value is not None:
            known |= {name: result.value, f"band({name})": result.band}
    return {
        "scores": [_score_row(instrument, name, result) for name, result in results.items()],
        "alerts": [rule.title for rule in instrument.alerts.values() if rule.holds(known)],
    }


def _score_row(instrument: Instrument, name: str, result: Result) -> dict[str, str]:
    scale = instrument.scores[name]
    return {
        "title": scale.title,
        "value": result.text or ("" if result.value is None else display(result.value, scale.decimals)),
        "range": "" if scale.min is None or scale.max is None else f"{written(scale.min)} to {written(scale.max)}",
        "band": next((band.label for band in scale.bands if band.id == result.band), ""),
        "reason": result.reason,
    }
