"""One patient's way through an instrument: what is shown, on which pages, and how far they have got."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from instruments.definition import Instrument, Item
from instruments.layout import Page, layout_of
from instruments.logic import apply_logic

__all__ = ["Flow", "Page", "Progress", "State"]


class State(StrEnum):
    GIVEN = "given"
    SKIPPED = "skipped"
    UNANSWERED = "unanswered"
    NOT_REACHED = "not_reached"
    NOT_ASKED = "not_asked"


class Progress(NamedTuple):
    """Questions dealt with, of those shown now. The total moves as answers open and close others."""

    done: int
    total: int


class Flow:
    """The skip logic applied to one set of answers.

    In `answers`, None is a question left unanswered, and no key is one not reached. `states` covers every question
    (display texts have none). `visible` is the items to show, `answers` those of visible questions only, and `hidden`
    the ids whose answers were set aside. A question that was `declined` is unanswered. Companions, which are drawn
    inside a question, have answers and states, but take no number and are no part of the progress.
    """

    def __init__(
        self,
        instrument: Instrument,
        answers: Mapping[str, Any],
        *,
        parts: Collection[str] | None = None,
        attributes: Mapping[str, Any] | None = None,
        today: date | None = None,
        now: datetime | None = None,
    ) -> None:
        self.instrument = instrument
        self.parts = instrument.parts_for(parts)
        _, closed = apply_logic(instrument, answers, parts, attributes, today, now)
        self._layout = layout_of(instrument, tuple(part.id for part in self.parts), frozenset(closed))
        self._entered = dict(answers)
        self.visible = list(self._layout.visible)
        self.answers: dict[str, Any] = {name: answers[name] for name in self._layout.questions if name in answers}
        ticked = {host: tick for host, tick in instrument.declined_ids.items() if self.answers.get(tick) is not None}
        self.declined = [host for host in ticked if self.answers.get(host) is None]
        if ticked:
            given = self.answers | {
                host if self.answers.get(host) is None else tick: None for host, tick in ticked.items()
            }
            self.answers = {name: given[name] for name in self._layout.questions if name in given}

    @cached_property
    def states(self) -> dict[str, State]:
        states = dict.fromkeys(self.instrument.questions, State.NOT_ASKED)
        for item in self._layout.asked:
            if item.id in self._layout.closed:
                # It is not skipped until the questions that decide it have been put.
                waiting = any(states[name] is State.NOT_REACHED for name in item.depends_on)
                states[item.id] = State.NOT_REACHED if waiting else State.SKIPPED
            elif item.id in self.answers:
                states[item.id] = State.UNANSWERED if self.answers[item.id] is None else State.GIVEN
            else:
                states[item.id] = State.UNANSWERED if item.host in self.answers else State.NOT_REACHED
        return states

    @cached_property
    def hidden(self) -> list[str]:
        entered, kept = self._entered, self.answers
        return [name for name in self.instrument.questions if entered.get(name) is not None and kept.get(name) is None]

    @property
    def progress(self) -> Progress:
        numbered = self._layout.numbered
        done = sum(name in self.answers for name in numbered) if self.instrument.companions else len(self.answers)
        return Progress(done, len(numbered))

    def unmet(self, items: Iterable[Item] | None = None) -> list[Item]:
        """The shown questions, of these or of all, that are `required` and neither answered nor declined."""
        declined = set(self.declined)
        return [
            item
            for item in (self.visible if items is None else items)
            if item.required
            and self.answers.get(item.id) is None
            and item.id not in self._layout.closed
            and item.id not in declined
        ]

    @property
    def numbers(self) -> Mapping[str, int]:
        """Each question's number among all in these parts, shown or not, so that no answer changes it or the count."""
        return self._layout.numbers

    @property
    def complete(self) -> bool:
        """Whether every visible question is answered or knowingly left."""
        done, total = self.progress
        return done == total

    def pages(self, by_section: bool = False) -> list[Page]:
        """The pages: one per question, or one per section, ending early after any item that a later one depends on."""
        return list(self._layout.paging(by_section).pages)

    def first_open_page(self, by_section: bool = False) -> Page | None:
        """The page to resume at, or None when only the review is left."""
        first = next((name for name in self._layout.numbered if name not in self.answers), None)
        return None if first is None else self.page_of(first, by_section)

    def page_of(self, item_id: str, by_section: bool = False) -> Page | None:
        """The page that shows an item. None if it is hidden or unknown."""
        return self._layout.paging(by_section).by_item.get(item_id)
