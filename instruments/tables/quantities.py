"""Numbers that could be read in two sizes: 70% as 70 or 0.7, and 10.000 as ten or ten thousand."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Self

from instruments.definition import Item
from instruments.tables.numbers import number_readings, read_number
from instruments.tables.problems import CellError, Choice, Question, name_some, quote
from instruments.tables.survey import Counts, count_values
from instruments.tables.table import Row, Table

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_MARKED = re.compile(r"[-+]?[0-9]*([.,])[0-9]+")
_MARKS = {".": "point", ",": "comma"}
_Number = int | float


class Unsettled(CellError):
    """A cell cannot be read until a question is settled."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.message)
        self.question = question


class Quantities:
    """Reads the cells of a table's number and analogue items, and asks where they are in doubt."""

    def __init__(self, table: Table, items: Mapping[int, Item]) -> None:
        self._table, self._items = table, items
        self._fractions = self._find_fractions()

    @classmethod
    def of_columns(cls, table: Table, positions: Iterable[int]) -> Self:
        """For columns of numbers that are no instrument's items. A percentage there is the number that it shows."""
        number = Item(id="", type="number", text="", label="", part="")
        return cls(table, dict.fromkeys(positions, number))

    def number(self, row: Row, position: int) -> _Number | None:
        """The one number in a cell, or None while a question about it is open. Raises `CellError`."""
        text = row.cells[position]
        try:
            numbers = self.readings(position, text.removesuffix("%").rstrip())
        except Unsettled as doubt:
            self._table.ask(replace(doubt.question, rows=(row.number,)))
            return None
        return numbers[0] if len(numbers) == 1 else read_number(text, self._table.decimal_mark)

    def readings(self, position: int, text: str) -> list[_Number]:
        """What a cell could stand for. Raises `Unsettled`."""
        item, numbers = self._items[position], number_readings(text, self._table.decimal_mark)
        if len(numbers) == 1 and text.endswith(("%", "％")):
            return [self._percentage(item, text, numbers[0])]
        if (grouped := _GROUPED.fullmatch(text)) and self._is_doubtful(position, text, grouped[1]):
            return [self._grouped(text, grouped[1])]
        if position in self._fractions:
            return [_scaled(number, 2) if 0 < number <= 1 else number for number in numbers]
        return numbers

    def _settle(self, question: Question) -> str:
        if (chosen := self._table.ask(question)) is None:
            raise Unsettled(question)
        return chosen

    def _percentage(self, item: Item, text: str, number: _Number) -> _Number:
        if _is_percentage(item):
            return number
        share = _scaled(number, -2)
        if item.max == 1 and not item.whole:
            return share
        choices = Choice("as-shown", f"{text} is {number}"), Choice("fraction", f"{text} is {share}")
        message = f"Item {item.id} is not a percentage, but has answers such as {quote(text)}."
        return number if self._settle(Question("percent", message, choices)) == "as-shown" else share

    def _is_doubtful(self, position: int, text: str, mark: str) -> bool:
        item = self._items[position].as_recorded
        small, large = _sizes(text, mark)
        if mark != self._table.decimal_mark:
            return item.allows(small) and (item.whole or item.allows(large))
        if self._table.assumed(_MARKS[mark]):
            return item.whole or item.allows(large)
        if item.whole:
            return (item.allows(small) or item.allows(large)) and not self._has_decimals(position, item.allows(large))
        # A program does not write 7.500 for 7.5 unless it gives every number three decimals.
        return item.allows(large) and position in self._round and not self._has_decimals(position, True)

    def _has_decimals(self, position: int, in_own_column: bool) -> bool:
        """Whether some cell shows that the mark is a decimal one, as 0.000 and 7.5 do."""
        return position in self._decimal if in_own_column else bool(self._decimal)

    @cached_property
    def _marked(self) -> dict[int, list[str]]:
        mark = self._table.decimal_mark
        return {
            position: [cell for cell in cells if mark in cell and _MARKED.fullmatch(cell)]
            for position, cells in count_values(self._table, self._items).items()
        }

    @cached_property
    def _decimal(self) -> set[int]:
        return {
            position
            for position, cells in self._marked.items()
            # In a count, 7.5 is a slip and shows nothing.
            if any(
                not _GROUPED.fullmatch(cell) and (cell.endswith("000") or not self._items[position].whole)
                for cell in cells
            )
            or (self._items[position].options and cells)
        }

    @cached_property
    def _round(self) -> set[int]:
        return {position for position, cells in self._marked.items() if any(cell.endswith("00") for cell in cells)}

    def _grouped(self, text: str, mark: str) -> _Number:
        small, large = _sizes(text, mark)
        message = f"{quote(text)} could be {small} or {large}, as a {_MARKS[mark]} may mark decimals or thousands."
        choices = Choice("thousands", f"{text} is {large}"), Choice("decimal", f"{text} is {small}")
        return large if self._settle(Question(_MARKS[mark], message, choices)) == "thousands" else small

    def _find_fractions(self) -> set[int]:
        """The columns out of 100 whose 0.7 is settled to be 70: percentages that have lost their format."""
        table = self._table
        scales = [at for at, item in self._items.items() if _is_percentage(item) and at not in table.in_doubt]

        def plain(counts: Counts, position: int) -> list[_Number]:
            cells = (cell for cell in counts[position] if "%" not in cell)
            return [number for cell in cells for number in number_readings(cell, table.decimal_mark)[:1]]

        def is_out_of_100(counts: Counts) -> bool:
            return any(1 < number <= 100 for position in counts for number in plain(counts, position))

        counts = count_values(table, scales, is_out_of_100)
        fractions = [(at, number) for at in scales for number in plain(counts, at) if 0 < number < 1]
        has_signs = any("%" in cell for cells in counts.values() for cell in cells)
        if is_out_of_100(counts) or len(fractions) < (1 if has_signs or table.assumed("fractions") else 3):
            return set()
        example, columns = fractions[0][1], name_some(dict.fromkeys(table.heading(at) for at, _ in fractions))
        message = f"The answers in {columns} are out of 100, but no plain number there is above 1."
        choices = Choice("percent", f"{example} is {_scaled(example, 2)}"), Choice("as-written", f"{example} is meant")
        return set(scales) if table.ask(Question("fractions", message, choices), columns=scales) == "percent" else set()


def _is_percentage(item: Item) -> bool:
    unit = item.unit.casefold().replace(" ", "")
    return item.type in {"number", "vas"} and (unit.startswith(("%", "percent")) or (item.max == 100 and not unit))


def _sizes(text: str, mark: str) -> tuple[_Number, int]:
    large = int(text.replace(mark, ""))
    return _scaled(large, -3), large


def _scaled(number: _Number, power: int) -> _Number:
    scaled = float(Decimal(str(number)).scaleb(power))
    return int(scaled) if scaled.is_integer() else scaled
