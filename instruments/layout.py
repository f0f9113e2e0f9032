"""The items that skip logic leaves to be shown, and their pages. Patients on the same branches share one layout."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from instruments.definition import Instrument, Item, Part
from instruments.texts import placeholders

MOST_ITEMS_SHARED = 500  # a longer instrument has too many branches, each too large, to be worth keeping


@dataclass(frozen=True, slots=True)
class Page:
    """A page, whose `id` is its first item's. A display text shares the page of the question after it, if any."""

    id: str
    part: Part
    items: tuple[Item, ...]
    questions: tuple[Item, ...]
    place: int
    """How many pages come before it."""
    questions_before: int
    companions: tuple[Item, ...] = ()
    """The items that are drawn inside its questions, whether or not their options are chosen yet."""


class Paging(NamedTuple):
    pages: tuple[Page, ...]
    by_item: Mapping[str, Page]


class Layout:
    def __init__(self, instrument: Instrument, part_ids: tuple[str, ...], closed: frozenset[str]) -> None:
        self.parts, self.closed = instrument.parts_for(part_ids), closed
        self._items = [item for part in self.parts for item in part.items]
        self._instrument = instrument
        self.asked = tuple(item for item in self._items if item.type != "display")
        self.numbers = {
            item.id: number for number, item in enumerate((each for each in self.asked if not each.host), 1)
        }
        self.visible = tuple(item for item in self._items if item.id not in closed)
        self.questions = tuple(item.id for item in self.asked if item.id not in closed)
        self.numbered = tuple(name for name in self.questions if name in self.numbers)
        self._pagings: dict[bool, Paging] = {}

    def paging(self, by_section: bool) -> Paging:
        if by_section not in self._pagings:
            pages = tuple(self._pages(by_section))
            by_item = {item.id: page for page in pages for item in (*page.items, *page.companions)}
            self._pagings[by_section] = Paging(pages, by_item)
        return self._pagings[by_section]

    def _pages(self, by_section: bool) -> Iterator[Page]:
        deciding = self._deciding() if by_section else None
        place = before = 0
        for part in self.parts:
            items = [item for item in part.items if item.id not in self.closed and not item.host]
            for run in filter(None, [items] if part.together else _runs(items, deciding)):
                questions = tuple(item for item in run if item.type != "display")
                companions = tuple(each for item in run for each in self._instrument.companions.get(item.id, ()))
                yield Page(run[0].id, part, tuple(run), questions, place, before, companions)
                place, before = place + 1, before + len(questions)

    def _deciding(self) -> set[str]:
        hosts = {item.id: item.host for item in self._items if item.host}
        return {
            hosts.get(name, name)
            for item in self._items
            for name in (*item.depends_on, *placeholders(item.heading + item.text + item.hint + item.image_description))
            if name != item.host
        }


_shared = lru_cache(maxsize=256)(Layout)


def layout_of(instrument: Instrument, part_ids: tuple[str, ...], closed: frozenset[str]) -> Layout:
    """The layout of these parts without `closed`, the items that the logic hides."""
    return (_shared if len(instrument.items) <= MOST_ITEMS_SHARED else Layout)(instrument, part_ids, closed)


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
