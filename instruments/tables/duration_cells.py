"""A column of durations. A bare `8` beside `7:30` may be hours, and a spreadsheet makes 01:30:00 of any `1:30`."""

import re
from functools import cached_property

from instruments.definition import Item
from instruments.durations import read_duration
from instruments.numbers import Exact, exact
from instruments.tables.numbers import number_readings
from instruments.tables.problems import Choice, Question, quote
from instruments.tables.quantities import Unsettled
from instruments.tables.survey import count_values
from instruments.tables.table import Table

_NAMES = {"hours_minutes": ("hours", "minutes"), "minutes_seconds": ("minutes", "seconds")}
_SMALL = 24  # a bare number above this is seldom the larger unit
_WITH_DAYS = re.compile(r"([0-9]{1,4}) days?,? ([0-9]{1,2})(:.+)")  # as pandas and a workbook's long times come
_WHOLE_MINUTES = re.compile(r"(0*[1-9][0-9]{0,5}):([0-5][0-9]):00")


class DurationCells:
    """`is_own` is for a study's export, whose bare numbers are known to be in the stored unit."""

    def __init__(self, table: Table, position: int, item: Item, *, is_own: bool) -> None:
        self._table, self._position, self._item, self._is_own = table, position, item, is_own

    def read(self, text: str) -> Exact | str:
        """The number of the stored unit, or else the text for the item to read. Raises `Unsettled`."""
        if days := _WITH_DAYS.fullmatch(text):
            text = f"{int(days[1]) * 24 + int(days[2])}{days[3]}"
        if self._item.format == "minutes_seconds" and (clock := _WHOLE_MINUTES.fullmatch(text)):
            return self._as_typed(text, int(clock[1]) * 60 + int(clock[2]))
        if (number := self._bare(text)) is None:
            return text
        if self._is_own or not number or self._doubtful is None:
            return number
        larger, smaller = _NAMES[self._item.format]
        message = (
            f"Item {self._item.id} has bare numbers such as {quote(self._doubtful)}, which could be in either unit."
        )
        choices = [Choice(unit, f"They are {unit}") for unit in (larger, smaller)]
        is_larger = self._settle(Question(f"duration:{self._item.id}", message, choices)) == larger
        return f"{text} {larger}" if is_larger else number

    def _as_typed(self, text: str, seconds: int) -> int:
        message = f"Item {self._item.id} has {quote(text)}. A spreadsheet takes typed minutes and seconds for hours."
        choices = (
            Choice("as-typed", f"{text} is {self._item.describe(seconds)}"),
            Choice("as-shown", f"{text} is {self._item.describe(seconds * 60)}"),
        )
        is_as_typed = self._settle(Question(f"clock:{self._item.id}", message, choices)) == "as-typed"
        return seconds if is_as_typed else seconds * 60

    def _settle(self, question: Question) -> str:
        if (chosen := self._table.ask(question)) is None:
            raise Unsettled(question)
        return chosen

    def _bare(self, text: str) -> Exact | None:
        numbers = [] if "%" in text else number_readings(text, self._table.decimal_mark)
        return exact(numbers[0]) if len(numbers) == 1 else None

    @cached_property
    def _doubtful(self) -> str | None:
        """A bare number that may well be in the larger unit, if the column has one."""
        cells = count_values(self._table, [self._position])[self._position]
        bare = {cell: number for cell in cells if (number := self._bare(cell)) is not None and number > 0}
        small = [cell for cell, number in bare.items() if number <= _SMALL and self._item.allows(number * 60)]
        is_mixed = any(":" in cell or read_duration(cell, self._item.format) is not None for cell in cells)
        is_all_small = self._item.format == "hours_minutes" and len(small) == len(bare) > 2
        if is_mixed or is_all_small or self._table.assumed(f"duration:{self._item.id}"):
            return next(iter(small), None)
        return next((cell for cell in small if not self._item.allows(bare[cell]) or "." in cell), None)
