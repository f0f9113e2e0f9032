"""What to say when a page's answers do not agree with each other, or with others. The patient may still keep them."""

from dataclasses import dataclass

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.definition import Item
from instruments.flow import Page
from instruments.logic import failed_checks


@dataclass(frozen=True)
class Doubt:
    id: str
    message: str
    language: str
    """The message's: the questions' if it is the definition's or a pack's, else the page's."""
    others: tuple[Item, ...]
    """The questions on other pages that the check reads."""


def doubts(questionnaire: OpenQuestionnaire, page: Page) -> list[Doubt]:
    """The checks that the stored answers fail, of those that read a question on this page."""
    instrument = questionnaire.instrument
    if not instrument.checks:
        return []
    here, found = {item.id for item in (*page.questions, *page.companions)}, []
    given = (questionnaire.answers, questionnaire.parts, questionnaire.attributes, questionnaire.today)
    for check in failed_checks(instrument, *given, now=questionnaire.now):
        if here.isdisjoint(check.items):
            continue
        others = tuple(instrument.items[name] for name in check.items if name not in here)
        if check.message:
            found.append(Doubt(check.id, questionnaire.fill(check.message), instrument.language, others))
        else:
            found.append(Doubt(check.id, _general_message(len(check.items)), get_language() or "en", others))
    return found


def _general_message(answers: int) -> str:
    if answers == 1:
        return _("This answer is unusual. Please take another look.")
    return _("These answers do not seem to fit together. Please take another look.")
