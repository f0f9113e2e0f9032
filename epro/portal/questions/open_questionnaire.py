"""What the question and review pages need to know, whoever is answering and wherever the answers are kept."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, ClassVar
from urllib.parse import urlencode

from instruments.definition import Instrument
from instruments.flow import Flow, Page
from instruments.texts import fill, needs_filling


@dataclass(kw_only=True)
class OpenQuestionnaire(ABC):
    """One questionnaire being answered. A view authorises its request, makes one and hands it to `question_pages`."""

    saves_as_given: ClassVar[bool] = True
    shares_markup: ClassVar[bool] = True
    """False for a draft, whose short-lived definitions would fill the caches."""

    instrument: Instrument
    parts: Sequence[str]
    attributes: Mapping[str, Any]
    answers: Mapping[str, Any]
    follow_up: bool
    by_section: bool
    today: date
    path: str
    """The address under which its pages are, at `question/` and `review/`."""
    home: str
    """Where Back leads from the first page."""
    now: datetime | None = None
    """The moment of answering, by the patient's clock."""
    has_shown_own_words: bool = False
    """Whether `fill` has put something of this patient's into a text."""

    @abstractmethod
    def save(self, answers: Mapping[str, Any]) -> None:
        """Adds these to `self.answers`. Raises `Conflict` if they were changed elsewhere since it was loaded."""

    @abstractmethod
    def submit(self) -> str:
        """Submits the answers, and returns the address to go on to."""

    @abstractmethod
    def frame_context(self) -> dict[str, Any]:
        """The context of its pages: `frame`, the template that they extend, and what that template needs."""

    def may_send_ahead(self) -> bool:
        """Whether another of its pages may go with the reply to a post, as nothing has to come before it."""
        return True

    def help_in_reserve(self, page: Page) -> str:
        """HTML for the page's script: the urgent help, and which of the page's answers call for it."""
        return ""

    def saved_within(self, time: timedelta) -> list[dict[str, Any]]:
        """Each set of answers that was saved in this much time before now."""
        return []

    def alert_on_unstored(self, given: Iterable[Mapping[str, Any]]) -> bool:
        """Has safety rules look at answers that may not have been stored. Says whether they led to urgent help."""
        return False

    def flow(self, changes: Mapping[str, Any] | None = None) -> Flow:
        answers = {**self.answers, **(changes or {})}
        return Flow(
            self.instrument, answers, parts=self.parts, attributes=self.attributes, today=self.today, now=self.now
        )

    def fill(self, text: str) -> str:
        if not needs_filling(text):
            return text
        self.has_shown_own_words = True
        return fill(text, self.attributes, self.flow().answers, instrument=self.instrument)

    def url(self, step: str, **query: str) -> str:
        given = urlencode({name: value for name, value in query.items() if value})
        return f"{self.path}{step}/{'?' if given else ''}{given}"

    def page_url(self, page: Page, **query: str) -> str:
        # In the query, as an imported item's id may hold slashes.
        return self.url("question", id=page.id, **query)
