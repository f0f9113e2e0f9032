"""The question and review pages, shaped for their templates."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import formats
from django.utils.translation import gettext as _

from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.definition import Item
from instruments.flow import Page
from instruments.numbers import written


@dataclass(frozen=True)
class Answer:
    question: str
    words: str
    """The answer in words, which is empty if the question was left unanswered."""
    is_label: bool
    """Whether `words` are the questionnaire's, and so in its language."""
    change_url: str


@dataclass(frozen=True)
class Section:
    title: str
    reminder: str
    answers: list[Answer]


def page_context(navigator: PageNavigator, page: Page) -> dict[str, Any]:
    questionnaire, part = navigator.questionnaire, page.part
    done, total = page.questions_before, navigator.flow.progress.total
    heading = questionnaire.fill(page.items[0].heading or part.title)
    opens_part = page.place == 0 or navigator.pages[page.place - 1].part is not part
    return {
        "wording_language": questionnaire.instrument.language,
        "saves_as_given": questionnaire.saves_as_given,
        "position": _position(done, len(page.questions), total),
        "done": done,
        "total": total,
        "alone": len(page.questions) == 1,
        "heading": heading,
        "title": heading or questionnaire.fill(questionnaire.instrument.patient_title),
        "introduction": questionnaire.fill(part.introduction) if opens_part else "",
        "reminder": questionnaire.fill(questionnaire.instrument.reminder_for(part, follow_up=questionnaire.follow_up)),
    }


def _position(done: int, count: int, total: int) -> str:
    numbers = {"first": done + 1, "last": done + count, "total": total}
    if count == 0:
        return _("Please read this")
    if count == 1:
        return _("Question %(first)s of %(total)s") % numbers
    return _("Questions %(first)s to %(last)s of %(total)s") % numbers


def review_sections(navigator: PageNavigator) -> list[Section]:
    questionnaire, answers = navigator.questionnaire, navigator.flow.answers
    sections: list[Section] = []
    for part in navigator.flow.parts:
        rows = [
            Answer(
                questionnaire.fill(item.text),
                _in_words(questionnaire, item, answers[item.id]),
                item.type in ("choice", "multiple"),
                questionnaire.url("question", id=item.id, then="review"),
            )
            for item in part.items
            if item.id in answers
        ]
        reminder = questionnaire.instrument.reminder_for(part, follow_up=questionnaire.follow_up)
        if rows:
            sections.append(Section(questionnaire.fill(part.title), questionnaire.fill(reminder), rows))
    return sections


def _in_words(questionnaire: OpenQuestionnaire, item: Item, value: Any) -> str:
    if value is None:
        return ""
    if item.type == "date":
        # Translators: how a date is written, in Django's letters for day, month and year.
        return formats.date_format(date.fromisoformat(value), _("j F Y"))
    if item.type in ("rating", "vas") and item.min is not None and item.max is not None:
        numbers = {"value": written(value), "least": written(item.min), "most": written(item.max)}
        words = _("%(value)s out of %(most)s") if item.min == 0 else _("%(value)s, from %(least)s to %(most)s")
        end = {item.min: item.min_label, item.max: item.max_label}.get(value)
        return words % numbers + (f" ({questionnaire.fill(end)})" if end else "")
    return questionnaire.fill(item.describe(value)) if item.options else item.describe(value)
