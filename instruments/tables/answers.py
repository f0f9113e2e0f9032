"""A table of answers to one instrument: a row for each response, a column for each item."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import lru_cache
from operator import call
from typing import Any, NamedTuple

from instruments.definition import Instrument
from instruments.expressions import Expression
from instruments.logic import apply_logic
from instruments.tables.answer_cells import AnswerCells
from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.problems import CellError, TableError, name_some
from instruments.tables.reader import Row, Table

_remember = lru_cache(maxsize=1024)


class AnswerRow(NamedTuple):
    row: Row
    answers: dict[str, Any]  # every question that was asked and that the logic shows; None if unanswered
    ignored: tuple[str, ...]  # the items that have an answer in the table, but that the logic hides

    @property
    def note(self) -> str:
        return f"Ignored, as the skip logic leaves them out: {', '.join(self.ignored)}." if self.ignored else ""


class AnswerTable:
    """Open `table` with the instrument's questions among the expected columns.

    Iterating gives the rows that can be read, and then raises `TableError` if any cell could not be.
    A code in `missing` means no answer, even to an item that has such a code.
    An item with no column is warned of if it is among the `needed`, which by default are all.
    """

    def __init__(
        self,
        table: Table,
        instrument: Instrument,
        *,
        parts: Collection[str] | None = None,
        missing: Collection[str] = (),
        date_order: DateOrder | None = None,
        today: date | None = None,
        needed: Collection[str] | None = None,
    ) -> None:
        self.table, self.instrument, self.parts, self.today = table, instrument, parts, today
        asked = {part.id for part in instrument.parts_for(parts)}
        items = {name: item for name, item in instrument.questions.items() if item.part in asked}
        self.positions = self._find(items)
        if not self.positions:
            raise TableError(
                f"No column is named after an item of {instrument.short_title} ({name_some(items)}). "
                f"The columns are: {name_some(table.columns)}. Rename them, or match them up with --map."
            )
        self._unanswered = dict.fromkeys(name for name in items if name not in self.positions)
        self._attributes = self._find(_attributes_in_rules(instrument))
        dated = [name for name in self.positions if items[name].type == "date"]
        dates = table.dates(*dated, order=date_order) if dated else DateReader()
        cells = {
            name: AnswerCells(items[name], missing=missing, dates=dates, decimal_mark=table.decimal_mark)
            for name in self.positions
        }
        # A list of ticks is not shared between rows, and a text is too long to keep.
        self._readers = [
            each.read if items[name].type in {"multiple", "text"} else _remember(each.read)
            for name, each in cells.items()
        ]
        if absent := [name for name in self._unanswered if needed is None or name in needed]:
            table.warnings.append(f"These items have no column, so are unanswered: {', '.join(absent)}.")
        if overridden := [name for name, each in cells.items() if each.overridden]:
            table.warnings.append(
                f"A code for no answer ({', '.join(missing)}) is also a valid answer to {name_some(overridden)}. "
                "It was read as no answer."
            )

    def __iter__(self) -> Iterator[AnswerRow]:
        return filter(None, map(self.read, self.table))

    def given(self, row: Row) -> dict[str, Any] | None:
        """The answers before any skip logic. `None` for a row with bad cells, which are reported to the table."""
        values = map(call, self._readers, map(row.cells.__getitem__, self.positions.values()))
        try:
            return dict(zip(self.positions, values, strict=True)) | self._unanswered
        except CellError:
            self._report(row)
            return None

    def read(self, row: Row) -> AnswerRow | None:
        if (answers := self.given(row)) is None:
            return None
        _, closed = apply_logic(self.instrument, answers, self.parts, self.attributes(row), self.today)
        hidden = [name for name in answers if name in closed] if closed else []
        ignored = [name for name in hidden if answers.pop(name) is not None]
        return AnswerRow(row, answers, tuple(ignored))

    def attributes(self, row: Row) -> dict[str, str]:
        """The participant's attributes that a skip rule or a formula reads, from columns of the same names."""
        return {name: row.cells[position] for name, position in self._attributes.items()}

    def deciding(self, items: Iterable[str]) -> set[int]:
        """The columns that settle what these items count for: their own, and those that could hide them."""
        reached: set[str] = set()
        waiting = set(items)
        while waiting:
            reached |= waiting
            waiting = {earlier for name in waiting for earlier in self.instrument.items[name].depends_on} - reached
        return {*(self.positions[name] for name in reached & self.positions.keys()), *self._attributes.values()}

    def _find(self, names: Iterable[str]) -> dict[str, int]:
        return {name: position for name in names if (position := self.table.position(name)) is not None}

    def _report(self, row: Row) -> None:
        for position, read in zip(self.positions.values(), self._readers, strict=True):
            try:
                read(row.cells[position])
            except CellError as error:
                self.table.report(row.number, self.table.heading(position), row.cells[position], str(error))


def _attributes_in_rules(instrument: Instrument) -> list[str]:
    rules = [item.show_if for item in instrument.conditional]
    for score in instrument.scores.values():
        rules += [fixed.when for fixed in score.fixed] + ([score.rule] if isinstance(score.rule, Expression) else [])
    return [name for name in instrument.attributes if any(rule and name in rule.names for rule in rules)]
