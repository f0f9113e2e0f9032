"""One patient's way through an instrument: what is shown, on which pages, and how far they have got."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from instruments.definition import Instrument, Item, Part
from instruments.logic import apply_logic
from instruments.texts import placeholders


class State(StrEnum):
    GIVEN = "given"
    SKIPPED = "skipped"
    UNANSWERED = "unanswered"
    NOT_REACHED = "not_reached"
    NOT_ASKED = "not_asked"


@dataclass(frozen=True, slots=True)
class Page:
    """`id` is its first item's. A display text shares the page of the question after it, if there is one."""

    id: str
    part: Part
    items: tuple[Item, ...]

    @property
    def questions(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.type != "display")


class Progress(NamedTuple):
    """Questions dealt with, of those shown now. The total moves as answers open and close others."""

    done: int
    total: int


class Flow:
    """In `answers`, None is a question left unanswered, and no key is one not reached.

    `states` covers every question (display texts have none). `visible` is the items to show, `answers` those of
    visible questions only, and `hidden` the ids whose answers were set aside.
    """

    def __init__(
        self,
        instrument: Instrument,
        answers: Mapping[str, Any],
        *,
        parts: Collection[str] | None = None,
        attributes: Mapping[str, Any] | None = None,
        today: date | None = None,
    ) -> None:
        self.instrument = instrument
        self.parts = instrument.parts_for(parts)
        _, closed = apply_logic(instrument, answers, parts, attributes, today)
        asked = [item for part in self.parts for item in part.items]
        self.visible = [item for item in asked if item.id not in closed]
        self.states = dict.fromkeys(instrument.questions, State.NOT_ASKED)
        self.answers: dict[str, Any] = {}
        for item in asked:
            if item.type == "display":
                continue
            if item.id in closed:
                # It is not skipped until the questions that decide it have been put.
                waiting = any(self.states[name] is State.NOT_REACHED for name in item.depends_on)
                self.states[item.id] = State.NOT_REACHED if waiting else State.SKIPPED
            elif item.id in answers:
                self.answers[item.id] = answers[item.id]
                self.states[item.id] = State.UNANSWERED if answers[item.id] is None else State.GIVEN
            else:
                self.states[item.id] = State.NOT_REACHED
        self.hidden = [name for name in self.states if answers.get(name) is not None and name not in self.answers]

    @property
    def progress(self) -> Progress:
        return Progress(len(self.answers), sum(item.type != "display" for item in self.visible))

    @property
    def complete(self) -> bool:
        """Whether every visible question is answered or knowingly left."""
        done, total = self.progress
        return done == total

    def pages(self, by_section: bool = False) -> list[Page]:
        """A question per page; or a section per page, ending early after any item that a later one depends on."""
        shown = {item.id for item in self.visible}
        deciding = self._deciding() if by_section else None
        pages = []
        for part in self.parts:
            items = [item for item in part.items if item.id in shown]
            runs = [items] if part.together else _runs(items, deciding)
            pages += [Page(run[0].id, part, tuple(run)) for run in runs if run]
        return pages

    def first_open_page(self, by_section: bool = False) -> Page | None:
        """Where to resume. None when only the review is left."""
        pages = self.pages(by_section)
        return next((page for page in pages if any(item.id not in self.answers for item in page.questions)), None)

    def page_of(self, item_id: str, by_section: bool = False) -> Page | None:
        """The page that shows an item. None if it is hidden or unknown."""
        return next((page for page in self.pages(by_section) if any(item.id == item_id for item in page.items)), None)

    def _deciding(self) -> set[str]:
        items = [item for part in self.parts for item in part.items]
        return {
            name for item in items for name in (*item.depends_on, *placeholders(item.heading + item.text + item.hint))
        }


def _runs(items: list[Item], deciding: set[str] | None) -> Iterator[list[Item]]:
    run: list[Item] = []
    for item in items:
        last = run[-1] if run else None
        if (
            last
            and last.type != "display"
            and (deciding is None or last.id in deciding or last.heading != item.heading)
        ):
            yield run
            run = []
        run.append(item)
    yield run
