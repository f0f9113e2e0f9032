"""The question and review pages, shaped for their templates."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from epro.portal.questions.check_prompts import Doubt
from epro.portal.questions.fields import shown_answer, shown_number
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.definition import Item
from instruments.flow import Page

MOST_UNFOLDED = 10


@dataclass(frozen=True)
class Answer:
    question: str
    words: str
    """The answer in words, which is empty if the question was left unanswered."""
    is_label: bool
    """Whether `words` are the questionnaire's, and so in its language."""
    change_url: str
    item_id: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    reminder: str
    answers: list[Answer]

    @property
    def item_ids(self) -> list[str]:
        return [answer.item_id for answer in self.answers]

    @property
    def unanswered(self) -> int:
        return sum(not answer.words for answer in self.answers)


def page_context(navigator: PageNavigator, page: Page) -> dict[str, Any]:
    questionnaire, part, numbers = navigator.questionnaire, page.part, navigator.flow.numbers
    here = [numbers[item.id] for item in page.questions]
    earlier = (item for each in reversed(navigator.pages[: page.place]) for item in reversed(each.questions))
    before = next((numbers[item.id] for item in earlier), 0)
    heading = questionnaire.fill(page.items[0].heading or part.title)
    opens_part = page.place == 0 or navigator.pages[page.place - 1].part is not part
    return {
        "wording_language": questionnaire.instrument.language,
        "saves_as_given": questionnaire.saves_as_given,
        "position": _position(here, len(numbers)),
        "passed_over": _passed_over(before + 1, here[0] - 1) if here and not navigator.then else "",
        "done": here[0] - 1 if here else before,
        "total": len(numbers),
        "alone": len(here) == 1,
        "heading": heading,
        "title": heading or questionnaire.fill(questionnaire.instrument.patient_title),
        "introduction": questionnaire.fill(part.introduction) if opens_part else "",
        "reminder": questionnaire.fill(questionnaire.instrument.reminder_for(part, follow_up=questionnaire.follow_up)),
    }


def _position(numbers: list[int], total: int) -> str:
    if not numbers:
        return _("Please read this")
    values = {"first": numbers[0], "last": numbers[-1], "total": total}
    if len(numbers) == 1:
        return _("Question %(first)s of %(total)s") % values
    return _("Questions %(first)s to %(last)s of %(total)s") % values


def _passed_over(first: int, last: int) -> str:
    """Explains a gap in the numbers, which would otherwise look like questions missed."""
    if first > last:
        return ""
    words = _("%(first)s does not apply") if first == last else _("%(first)s to %(last)s do not apply")
    return words % {"first": first, "last": last}


def doubt_context(navigator: PageNavigator, doubt: Doubt) -> dict[str, Any]:
    """A failed check, with the answers on other pages that it reads."""
    others = [_answer(navigator, item, navigator.then) for item in doubt.others]
    return {"message": doubt.message, "language": doubt.language, "others": others}


def review_sections(navigator: PageNavigator) -> list[Section]:
    questionnaire, answers = navigator.questionnaire, navigator.flow.answers
    sections: list[Section] = []
    for part in navigator.flow.parts:
        rows = [_answer(navigator, item, "review") for item in part.items if item.id in answers]
        reminder = questionnaire.instrument.reminder_for(part, follow_up=questionnaire.follow_up)
        if rows:
            sections.append(Section(questionnaire.fill(part.title), questionnaire.fill(reminder), rows))
    return sections


def is_long(sections: list[Section]) -> bool:
    """Whether the review is better folded, to a line for each section."""
    return len(sections) > 1 and sum(len(section.answers) for section in sections) > MOST_UNFOLDED


def _answer(navigator: PageNavigator, item: Item, then: str) -> Answer:
    questionnaire = navigator.questionnaire
    return Answer(
        questionnaire.fill(item.text),
        _in_words(questionnaire, item, questionnaire.answers[item.id]),
        item.type in ("choice", "multiple"),
        questionnaire.url("question", id=item.id, then=then),
        item.id,
    )


def _in_words(questionnaire: OpenQuestionnaire, item: Item, value: Any) -> str:
    language = questionnaire.instrument.language
    if value is None:
        return ""
    if item.type in ("rating", "vas") and item.min is not None and item.max is not None:
        figures = {"value": value, "least": item.min, "most": item.max}
        numbers = {name: shown_number(item, number, language) for name, number in figures.items()}
        words = _("%(value)s out of %(most)s") if item.min == 0 else _("%(value)s, from %(least)s to %(most)s")
        end = {item.min: item.min_label, item.max: item.max_label}.get(value)
        return words % numbers + (f" ({questionnaire.fill(end)})" if end else "")
    return questionnaire.fill(item.describe(value)) if item.options else shown_answer(item, value, language)
