"""A table of answers to one instrument: a row for each response, a column for each item."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property, lru_cache, partial
from operator import call
from typing import Any, NamedTuple

from instruments.definition import Instrument, Item
from instruments.expressions import Expression
from instruments.logic import apply_logic
from instruments.tables.answer_cells import NOT_FOUND, AnswerCells
from instruments.tables.attribute_cells import AttributeCells
from instruments.tables.codings import label_columns
from instruments.tables.companion_cells import CompanionCells, WithCompanion
from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.duration_cells import DurationCells
from instruments.tables.item_columns import adapt
from instruments.tables.problems import CellError, UnmatchedColumns, name_rows, name_some
from instruments.tables.quantities import Quantities, Unsettled
from instruments.tables.reader import Row, Table
from instruments.tables.shifts import shifted_columns
from instruments.tables.survey import count_values

_remember = lru_cache(maxsize=1024)


class AnswerRow(NamedTuple):
    row: Row
    answers: dict[str, Any]  # every question that was asked and that the logic shows; None if unanswered
    ignored: tuple[str, ...]  # the items that have an answer in the table, but that the logic hides
    overruled: tuple[str, ...] = ()  # each “Prefer not to say” whose question has an answer too

    @property
    def note(self) -> str:
        notes = {"the skip logic leaves them out": self.ignored, "the question was answered": self.overruled}
        return " ".join([f"Ignored, as {why}: {', '.join(names)}." for why, names in notes.items() if names])


class AnswerTable:
    """A table of answers to one instrument.

    Open `table` with the instrument's questions among the expected columns. Another program's columns are turned into
    the items' as the table is opened. Iterating gives the rows that can be read, and then raises `TableError` if any
    cell could not be. A code in `missing` means no answer, even to an item that has such a code. An item with no column
    is warned of if it is among the `needed`, which by default are all.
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
        now: datetime | None = None,
    ) -> None:
        self.table, self.instrument, self.parts, self.today = table, instrument, parts, today
        self.date_order, self.now = date_order, now
        if now and not today:
            self.today = now.date()
        adapt(table, instrument)
        asked = {part.id for part in instrument.parts_for(parts)}
        items = {name: item for name, item in instrument.questions.items() if item.part in asked}
        self.positions = self._find(items)
        if not self.positions:
            raise UnmatchedColumns(
                f"No column is named after an item of {instrument.short_title} ({name_some(items)}). "
                f"The columns are: {name_some(table.columns)}. Rename them, or say which is which.",
                questions=table.open_questions,
            )
        self._unanswered = dict.fromkeys(name for name in items if name not in self.positions)
        dated = [name for name in self.positions if items[name].type in ("date", "datetime")]
        dates = table.dates(*dated, order=date_order) if dated else DateReader()
        self._moving = [items[name] for name in dated if items[name].depends_on_today]
        self._stray_rows: dict[str, set[int]] = {}
        self._cells = cells = _cell_readers(table, instrument, self.positions, missing, dates)
        # A list of ticks is not shared between rows, and a text is too long to keep.
        self._readers = [
            each.read if items[name].type in {"multiple", "text"} else _remember(each.read)
            for name, each in cells.items()
        ]
        wanted = [name for name in self._unanswered if needed is None or name in needed]
        if absent := [name for name in wanted if not items[name].implied]:
            table.warnings.append(f"These items have no column, so are unanswered: {', '.join(absent)}.")
        if overridden := [name for name, each in cells.items() if each.overridden]:
            table.warnings.append(
                f"A code for no answer ({', '.join(missing)}) is also a valid answer to {name_some(overridden)}. "
                "It was read as no answer."
            )

    def __iter__(self) -> Iterator[AnswerRow]:
        yield from filter(None, map(self.read, self.table))
        self.warn_of_strays()

    def watch_dates(self, answers: Mapping[str, Any], completed_on: date | None, row: int | None = None) -> None:
        """Notes the dates that are outside limits such as `today - 90`, which in a file only warn."""
        for item in self._moving:
            if not item.on(completed_on).allows(answers.get(item.id)):
                self._cells[item.id].strayed = True
                self._stray_rows.setdefault(item.id, set()).update([row] if row else [])

    def warn_of_strays(self) -> None:
        """Warns of answers outside the usual limits, and of `#N/A`. Call it once every row has been read."""
        if lacking := [self.positions[name] for name, cells in self._cells.items() if cells.saw_not_found]:
            found = (
                row.number for row in self.table.readable_rows() if any(row.cells[at] == NOT_FOUND for at in lacking)
            )
            columns = name_some(map(self.table.heading, lacking))
            self.table.warnings.append(f"{NOT_FOUND} was read as no answer to {columns}: {name_rows(found)}.")
        strayed = {name: self._stray_rows.get(name, set()) for name, cells in self._cells.items() if cells.strayed}
        tests = {name: _remember(self._cells[name].is_stray) for name in strayed}
        for row in self.table.readable_rows() if strayed else ():
            for name, rows in strayed.items():
                if tests[name](row.cells[self.positions[name]]):
                    rows.add(row.number)
        if strayed:
            self.table.warnings.append(
                f"Some answers are outside the usual limits, and are kept: {name_some(strayed)}."
            )
        self.table.warnings += [
            f"{name} {_how_stray(self.instrument.items[name])} in {name_rows(rows)}."
            for name, rows in strayed.items()
            if rows
        ]

    def given(self, row: Row) -> dict[str, Any] | None:
        """The answers before any skip logic.

        It is `None` for a row with bad cells, which are reported to the table, and while a question about them is open.
        """
        if self.table.in_doubt and not self.table.in_doubt.isdisjoint(self.positions.values()):
            self._report(row)
            return None
        values = map(call, self._readers, map(row.cells.__getitem__, self.positions.values()))
        try:
            answers = dict(zip(self.positions, values, strict=True)) | self._unanswered
        except CellError:
            self._report(row)
            return None
        for host in self.instrument.companions:
            if isinstance(both := answers.get(host), WithCompanion):
                answers[host] = both.answer
                answers[both.companion] = answers[both.companion] or both.its_answer
        return answers

    def read(self, row: Row) -> AnswerRow | None:
        answers = self.given(row)
        return None if answers is None else self.shown(row, answers, self.parts, self.today, self.now)

    def shown(
        self,
        row: Row,
        answers: dict[str, Any],
        parts: Collection[str] | None,
        today: date | None,
        now: datetime | None = None,
    ) -> AnswerRow:
        """Takes the answers that the skip logic hides out of `answers`."""
        _, closed = apply_logic(self.instrument, answers, parts, self.attributes(row), today, now)
        hidden = [name for name in answers if name in closed] if closed else []
        ignored = [name for name in hidden if answers.pop(name) is not None]
        ticks = self.instrument.declined_ids.items()
        overruled = {tick: None for host, tick in ticks if answers.get(tick) and answers.get(host) is not None}
        answers |= overruled
        self.watch_dates(answers, today, row.number)
        return AnswerRow(row, answers, tuple(ignored), tuple(overruled))

    def attributes(self, row: Row) -> dict[str, Any]:
        """The attributes that a skip rule or a formula reads, from columns of the same names.

        One that is read from elsewhere and has no column is UNKNOWN.
        """
        return self.attribute_cells.read(row) or {}

    @cached_property
    def attribute_cells(self) -> AttributeCells:
        """It is made when first needed, since an import takes its attributes from the study."""
        return AttributeCells(self.table, self.instrument, rules_of(self.instrument), self.date_order)

    def deciding(self, items: Iterable[str]) -> set[int]:
        """The columns that settle what these items count for: their own, and those that could hide them."""
        reached: set[str] = set()
        waiting = set(items)
        while waiting:
            reached |= waiting
            items_waiting = map(self.instrument.items.__getitem__, waiting)
            waiting = {
                earlier for item in items_waiting for earlier in (*item.depends_on, item.host) if earlier
            } - reached
        own = (self.positions[name] for name in reached & self.positions.keys())
        return {*own, *self.attribute_cells.positions.values()}

    def _find(self, names: Iterable[str]) -> dict[str, int]:
        found = {name: position for name in names if (position := self.table.position(name)) is not None}
        # Ids may differ only in case. A column is then the one item's that it spells exactly.
        uses = Counter(found.values())
        return {name: at for name, at in found.items() if uses[at] == 1 or self.table.columns[at] == name}

    def _report(self, row: Row) -> None:
        for position, read in zip(self.positions.values(), self._readers, strict=True):
            try:
                if position not in self.table.in_doubt:
                    read(row.cells[position])
            except Unsettled as doubt:
                self.table.ask(replace(doubt.question, rows=(row.number,)))
            except CellError as error:
                self.table.report(row.number, self.table.heading(position), row.cells[position], str(error))


def _cell_readers(
    table: Table, instrument: Instrument, positions: Mapping[str, int], missing: Collection[str], dates: DateReader
) -> dict[str, AnswerCells]:
    items = {position: instrument.questions[name] for name, position in positions.items()}
    # A study's own export is known by this column, and holds codes.
    is_own = table.has("not_asked")
    chosen = {at: item for at, item in items.items() if item.options and table.has(item.id) and not is_own}
    codes = label_columns(table, chosen, missing)
    codes |= shifted_columns(table, instrument, {at: chosen[at] for at in chosen if at not in codes}, missing)
    quantities = Quantities(table, {at: item for at, item in items.items() if not item.is_duration})
    moments = [at for at, item in items.items() if item.type == "datetime" and table.has_real_dates(at)]
    timed = [at for at, cells in count_values(table, moments).items() if any(":" in cell for cell in cells)]
    return {
        item.id: AnswerCells(
            item,
            missing=missing,
            dates=dates,
            decimal_mark=table.decimal_mark,
            codes=codes.get(position),
            numbers=partial(quantities.readings, position)
            if item.type in {"number", "vas"} and not item.is_duration
            else None,
            durations=DurationCells(table, position, item, is_own=is_own) if item.is_duration else None,
            companions=CompanionCells(item, inside) if (inside := instrument.companions.get(item.id)) else None,
            ask=None if is_own else table.ask,
            midnights=position in timed,
        )
        for position, item in items.items()
    }


def rules_of(instrument: Instrument) -> list[Expression]:
    """Every skip rule, formula and condition of a score."""
    rules = [item.show_if for item in instrument.conditional if item.show_if]
    return rules + [each for score in instrument.scores.values() for each in score.expressions]


def _how_stray(item: Item) -> str:
    if item.type == "multiple":
        return "has a box that excludes the others ticked with them"
    return f"is not {item.allowed.partition(',')[0]}" if item.type == "text" else "is outside its usual limits"
