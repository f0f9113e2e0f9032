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
    is_left_to_right: bool = False
    """Whether `words` keep their order on a right-to-left page, as a telephone number's groups must."""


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
    words = (
        _("question %(first)s does not apply") if first == last else _("questions %(first)s to %(last)s do not apply")
    )
    return words % {"first": first, "last": last}


def prompt_context(questionnaire: OpenQuestionnaire, blank: list[Item]) -> dict[str, Any]:
    """How firmly to ask about a page's blank questions: as the firmest of them says."""
    for required in ("must", "prompt"):
        if firm := [item for item in blank if item.required == required]:
            instrument = questionnaire.instrument
            boxes = [instrument.declined_ids.get(item.id, "") for item in firm]
            declining = instrument.items[boxes[0]].text if all(boxes) else ""
            return {"required": required, "first": firm[0].id, "declining": declining}
    return {"first": blank[0].id, "is_please_say": bool(blank[0].host)} if blank else {}


def important_left_out(navigator: PageNavigator) -> list[Answer]:
    items = navigator.questionnaire.instrument.items
    hosts = dict.fromkeys(item.host or item.id for item in navigator.flow.unmet())
    return [_answer(navigator, items[name], "review") for name in hosts]


def doubt_context(navigator: PageNavigator, doubt: Doubt) -> dict[str, Any]:
    """A failed check, with the answers on other pages that it reads."""
    others = [_answer(navigator, item, navigator.then) for item in doubt.others]
    return {"message": doubt.message, "language": doubt.language, "others": others}


def review_sections(navigator: PageNavigator) -> list[Section]:
    questionnaire, answers = navigator.questionnaire, navigator.flow.answers
    sections: list[Section] = []
    for part in navigator.flow.parts:
        rows = [_answer(navigator, item, "review") for item in part.items if item.id in answers and not item.host]
        reminder = questionnaire.instrument.reminder_for(part, follow_up=questionnaire.follow_up)
        if rows:
            sections.append(Section(questionnaire.fill(part.title), questionnaire.fill(reminder), rows))
    return sections


def is_long(sections: list[Section]) -> bool:
    """Whether the review is better folded, to a line for each section."""
    return len(sections) > 1 and sum(len(section.answers) for section in sections) > MOST_UNFOLDED


def _answer(navigator: PageNavigator, item: Item, then: str) -> Answer:
    questionnaire, instrument = navigator.questionnaire, navigator.questionnaire.instrument
    item = instrument.items[item.host or item.id]
    if is_declined := item.id in navigator.flow.declined:
        words = instrument.items[instrument.declined_ids[item.id]].text
    else:
        words = _in_words(navigator, item, navigator.flow.answers.get(item.id))
    return Answer(
        questionnaire.fill(item.text),
        words,
        item.type in ("choice", "multiple") or is_declined,
        questionnaire.url("question", id=item.id, then=then),
        item.id,
        item.format in ("email", "phone") and not is_declined,
    )


def _in_words(navigator: PageNavigator, item: Item, value: Any) -> str:
    questionnaire = navigator.questionnaire
    language = questionnaire.instrument.language
    if value is None:
        return ""
    if item.type in ("rating", "vas") and item.min is not None and item.max is not None:
        figures = {"value": value, "least": item.min, "most": item.max}
        numbers = {name: shown_number(item, number, language) for name, number in figures.items()}
        words = _("%(value)s out of %(most)s") if item.min == 0 else _("%(value)s, from %(least)s to %(most)s")
        end = {item.min: item.min_label, item.max: item.max_label}.get(value)
        return words % numbers + (f" ({questionnaire.fill(end)})" if end else "")
    if not item.options:
        return shown_answer(item, value, language)
    boxes = questionnaire.instrument.companions.get(item.id, ())
    said = {each.host_option: navigator.flow.answers.get(each.id) for each in boxes}
    return "; ".join(
        questionnaire.fill(item.describe(code)) + (f" ({said[code]})" if said.get(code) else "")
        for code in (value if isinstance(value, list) else [value])
    )
