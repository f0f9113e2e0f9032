"""What a posted page of questions asks for: which button was pressed, and which of its answers are to be stored."""

from enum import StrEnum
from typing import Any

from django.http import QueryDict

from epro.portal.questions.check_prompts import Doubt, doubts
from epro.portal.questions.forms import MOST_UNACKNOWLEDGED, PageForm
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.flow import Page


class Button(StrEnum):
    NEXT = "next"
    BACK = "back"
    CLEAR = "clear"
    LATER = "later"
    STAY = "stay"
    """No button was pressed: the page's script is saving an answer as it is given."""


class PagePost:
    """One post, read against the answers that were stored when it arrived."""

    def __init__(self, questionnaire: OpenQuestionnaire, page: Page, data: QueryDict) -> None:
        self.form = PageForm(questionnaire, page, data)
        self.button = data.get(".go", Button.NEXT)
        self.changed_elsewhere = self.form.overtaken()
        self._stored = questionnaire.answers
        self._posted = dict.fromkeys(self.form.fields) if self.button == Button.CLEAR else self.form.given()
        self._is_scripted = self.button == Button.STAY or ".ahead" in data
        needed = {name for name in self.form.fields if questionnaire.instrument.items[name].required == "must"}
        self._already_prompted = set(data.getlist(".excused")) - needed
        self._already_doubted = set(data.getlist(".kept"))

    def answers_to_store(self) -> dict[str, Any]:
        # The script saves at each pause in typing, so what is stored may be only the start of what is now refused.
        refused = dict.fromkeys(self.form.errors if self._is_scripted else ())
        answers = {
            name: value
            for name, value in (refused | self._posted).items()
            if name not in self.changed_elsewhere and (value is not None or self._is_blank_on_purpose(name))
        }
        return self._with_companions(answers) if self.form.page.companions else answers

    def _with_companions(self, answers: dict[str, Any]) -> dict[str, Any]:
        """A question and its “prefer not to say” are stored together. A “please say” is stored only with its option."""
        questionnaire = self.form.questionnaire
        for pair in ((box.host, box.id) for box in self.form.page.companions if box.declines):
            if not self.changed_elsewhere.isdisjoint(pair):
                answers = {name: value for name, value in answers.items() if name not in pair}
            elif not answers.keys().isdisjoint(pair):
                answers = dict.fromkeys(pair) | answers
        shown, items = questionnaire.flow(answers).answers, questionnaire.instrument.items
        return {name: value for name, value in answers.items() if name in shown or not items[name].host}

    def needs_prompt(self) -> bool:
        """Whether a question is blank that the patient has not yet been asked about."""
        return any(item.id not in self._already_prompted for item in self.form.blank(self._posted))

    def has_new_doubts(self) -> bool:
        """Whether the answers, once stored, fail a check that the patient has not yet been told of."""
        return not doubts_to_put(self.form).keys() <= self._already_doubted

    def is_settled(self) -> bool:
        """Whether, with its answers stored, Next would have nothing left to store or to ask."""
        stored = self.form.questionnaire.answers
        is_whole = all(item.id in stored for item in (*self.form.page.questions, *self.form.blank(stored)))
        return is_whole and not self.needs_prompt() and not self.has_new_doubts()

    def _is_blank_on_purpose(self, name: str) -> bool:
        """Whether a blank is to be stored: it takes back an answer, or the patient was prompted and went on."""
        went_on = self.button == Button.NEXT and not self.form.errors
        return name in self._stored or (went_on and name in self._already_prompted)


def doubts_to_put(form: PageForm) -> dict[str, Doubt]:
    """The page's failed checks, each by a key that changes with its answers, so that other answers are put again."""
    return {f"{doubt.id}:{form.seen}": doubt for doubt in doubts(form.questionnaire, form.page)}


def answers_in(questionnaire: OpenQuestionnaire, data: QueryDict) -> list[dict[str, Any]]:
    """Every set of answers in a post, whichever page it came from."""
    names = {*data, *(name for post in data.getlist(".sent")[-MOST_UNACKNOWLEDGED:] for name in QueryDict(post))}
    questions = questionnaire.instrument.questions
    names |= {questions[name].host for name in names & questions.keys()}
    items = tuple(item for item in questions.values() if item.id in names and not item.host)
    if not items:
        return []
    [part] = questionnaire.instrument.parts_for([items[0].part])
    inside = tuple(box for item in items for box in questionnaire.instrument.companions.get(item.id, ()))
    return PageForm(questionnaire, Page(items[0].id, part, items, items, 0, 0, inside), data).all_given
