"""What a posted page of questions asks for: which button was pressed, and which of its answers are to be stored."""

from enum import StrEnum
from typing import Any

from django.http import QueryDict

from epro.portal.questions.forms import PageForm
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.flow import Page


class Button(StrEnum):
    NEXT = "next"
    BACK = "back"
    CLEAR = "clear"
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
        self._already_prompted = set(data.getlist(".excused"))

    def answers_to_store(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self._posted.items()
            if name not in self.changed_elsewhere and (value is not None or self._is_blank_on_purpose(name))
        }

    def needs_prompt(self) -> bool:
        """Whether a question is blank that the patient has not yet been asked about."""
        return any(value is None and name not in self._already_prompted for name, value in self._posted.items())

    def _is_blank_on_purpose(self, name: str) -> bool:
        """Whether a blank is to be stored: it takes back an answer, or the patient was prompted and went on."""
        went_on = self.button == Button.NEXT and not self.form.errors
        return name in self._stored or (went_on and name in self._already_prompted)
