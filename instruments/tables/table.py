"""An open table: its columns under the names that the reader knows, its rows, and what is wrong with them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

from instruments.tables import limits
from instruments.tables.cells import is_blank, tidy_row
from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.delimited import DelimitedText
from instruments.tables.findings import Findings
from instruments.tables.header import Header, NumberedRows, column_key, is_import_ids, references
from instruments.tables.mapping import ALL_ITEMS, ColumnMapping
from instruments.tables.problems import Question, TableError
from instruments.tables.recoding import Recoding, doubt_about
from instruments.tables.swapped_dates import SWAPPED, DateColumn, swap
from instruments.tables.variables import Variable

NOTE_COLUMNS = ("epro_row", "epro_problem")  # which a file of left-out rows has after its own
_PLAIN = Variable()


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]  # one for each of the table's columns


class Grid(Protocol):
    header: Header | None

    def rows(self) -> NumberedRows: ...


class Table:
    """A table, to iterate as often as needed.

    After the last row, `TableError` is raised if anything was reported or a question is open. The `columns` are the
    file's `headings` as mapped, and then any that the mapping adds.
    """

    def __init__(
        self,
        grid: Grid,
        expected: Set[str],
        renames: Mapping[str, str],
        *,
        mapping: ColumnMapping | None = None,
        skip_rows: Set[int] = frozenset(),
        long_cells: bool = False,
        twins: Set[str] = frozenset(),
    ) -> None:
        if grid.header is None:
            next(grid.rows(), None)  # raises if the first row is there but cannot be read
            raise TableError("The file is empty.")
        self._grid, self.headings, self.header_row = grid, grid.header.names, grid.header.row
        if len(self.headings) > limits.COLUMNS:
            raise TableError(f"The table has more than {limits.COLUMNS:,} columns.", row=self.header_row)
        mapping = mapping or ColumnMapping()
        self.mapping = replace(mapping, renames={**renames, **mapping.renames})
        self.references = references(self.headings)  # by which a mapping tells columns of one heading apart
        self.subheadings = list(grid.header.subheadings)  # the further rows of a header that has several
        self.columns = list(self.headings)
        self.warnings: list[str] = []
        self.spent: set[int] = set()  # columns that have been dealt with, such as boxes gathered into one cell
        self.holds_codes = False  # whether labels have been turned into codes, which must happen only once
        # Spreadsheets separate by semicolons in the countries where the comma is the decimal mark.
        self.decimal_mark = "," if isinstance(grid, DelimitedText) and grid.separator == ";" else "."
        self.unmapped: set[int] = set()  # the file's columns of which the mapping says nothing
        self.coded: set[int] = set()  # columns that are known to hold their items' codes
        self.in_doubt: set[int] = set()  # columns about which a question is open
        self.adapted: set[str] = set()  # the keys of the instruments whose columns have been found
        self._variables, self._dated = grid.header.variables, set(grid.header.dated)
        self._last_header_row = max(self.header_row, grid.header.last_row)
        self._longest_cell = limits.LONG_CELL_CHARACTERS if long_cells else limits.CELL_CHARACTERS
        self._translations = {at: each.as_values for at, each in enumerate(self._variables) if each.missing}
        self._findings = Findings(mapping.assumptions)
        self.skipped = frozenset(number for number in skip_rows if number > self.header_row)
        self._rewrites: list[Callable[[Row], Row | None]] = []
        self._added: list[str] = []
        self._joins: dict[int, list[int]] = {}
        self._constants: dict[int, str] = {}
        self._recodings: dict[int, Recoding] = {}
        self._recodes = {column_key(target): values for target, values in mapping.recodes.items()}
        self._unplaced = {column_key(target): target for target in mapping.recodes if target != ALL_ITEMS}
        self._positions: dict[str, int] = {}
        self._twins = self._spelt_out(twins)
        self._map_columns(expected)
        self.check()

    def _spelt_out(self, twins: Set[str]) -> set[str]:
        """Of the expected names that differ only in case, those that the file has once each, letter for letter."""
        found = {name for name in twins if self.headings.count(name) == 1}
        return {name for name in found if sum(column_key(each) == column_key(name) for each in found) > 1}

    def _map_columns(self, expected: Set[str]) -> None:
        renamed = {at: new for old, new in self.mapping.renames.items() for at in self._headed(old, "renamed")}
        unread = {at for at, heading in enumerate(self.headings) if heading in NOTE_COLUMNS}
        for target, headings in self.mapping.joins.items():
            sources = [at for heading in headings for at in self._headed(heading, "joined")]
            self._joins[self._add(target)] = sources
            # A source with a use of its own, such as the site that is part of a code, is still read.
            own_use = expected - {column_key(target)}
            unread.update(at for at in sources if column_key(self.headings[at]) not in own_use)
        for position, name in (dict.fromkeys(unread, "") | renamed).items():
            self.columns[position] = name
            if not name:
                self.spent.add(position)
        self.unmapped = set(range(len(self.headings))) - unread - renamed.keys()
        keys = [column_key(name) for name in self.columns]
        self._positions = {key: at for at, key in reversed(list(enumerate(keys))) if at not in self.spent}
        targets = {column_key(name) for name in (*renamed.values(), *self.mapping.joins)}
        spellings = {(key, name if name in self._twins else "") for key, name in zip(keys, self.columns, strict=True)}
        for key, count in Counter(filter(None, keys)).items():
            if (key, "") not in spellings and count == sum(column_key(each) == key for each in self._twins):
                continue
            if count > 1 and (key in expected or key in targets):
                name = self.columns[self._positions[key]]
                self.report(self.header_row, name, "", f"{count} columns have this name. Keep one.")
        for target, value in self.mapping.constants.items():
            found = self.position(target)
            self._constants[self._add(target) if found is None else found] = value.strip()
        self._place_recodes()
        for found in {self.position(name) for name in (*expected, *targets, *self._twins)}:
            if found is not None:
                self._use_labels(found)

    def _headed(self, heading: str, purpose: str) -> list[int]:
        for names in (self.references, self.headings):
            if found := [at for at, name in enumerate(names) if column_key(name) == column_key(heading)]:
                return found
        purpose = "left out" if self.mapping.renames.get(heading) == "" else purpose
        self.report(None, heading, "", f"This column is to be {purpose}, but the table has none of that name.")
        return []

    def _add(self, name: str) -> int:
        self._added.append(name)
        self.columns.append(name)
        self._positions[column_key(name)] = len(self.columns) - 1
        return len(self.columns) - 1

    def position(self, name: str) -> int | None:
        """Where a column is among a row's cells, whatever its case and spacing."""
        if name in self._twins and name in self.columns:
            return self.columns.index(name)
        return self._positions.get(column_key(name))

    def has(self, name: str) -> bool:
        """Whether the file itself gives this column, which a value for all rows does not."""
        position = self.position(name)
        return position is not None and (position < len(self.headings) or position in self._joins)

    def cell(self, row: Row, name: str) -> str:
        """A row's cell in the named column. It is empty if the table has no such column."""
        position = self.position(name)
        return "" if position is None else row.cells[position]

    def heading(self, position: int) -> str:
        """A column's name in the file, before any renaming: the one to use in messages."""
        width = len(self.headings)
        return self.headings[position] if position < width else self._added[position - width]

    def caption(self, position: int) -> str:
        """The question's words that the file gives beside a column's heading, if it does."""
        lines = [line for line in self.subheadings if not is_import_ids(line)]
        return lines[0][position] if lines and position < len(self.headings) else self.variable(position).label

    def variable(self, position: int) -> Variable:
        """What an SPSS or Stata file says of a column."""
        return self._variables[position] if position < len(self._variables) else _PLAIN

    def has_real_dates(self, position: int) -> bool:
        """Whether a workbook holds dates, and not their texts, in a column. One at midnight comes without its time."""
        return self._grid.header is not None and position in self._grid.header.dated

    def add_subheading(self, first: Row) -> None:
        """Takes the first row for part of the header."""
        self.subheadings.append(first.cells)
        self._last_header_row = first.number

    def translate(self, position: int, values: Mapping[str, str]) -> None:
        """Says what to put for the values of an SPSS or Stata column, before any recoding."""
        if position < len(self._variables):
            self._translations[position] = dict(values)

    def _use_labels(self, position: int) -> None:
        # A site or a sex is known by its label. A recoding names the values as they are stored.
        variable = self.variable(position)
        self.translate(position, variable.as_values if self.is_recoded(position) else variable.as_labels)

    def rename(self, position: int, name: str) -> None:
        """Names a column, or with no name stops reading it. A value for all rows then fills only its empty cells."""
        if self.position(self.columns[position]) == position:
            del self._positions[column_key(self.columns[position])]
        if (added := self.position(name)) is not None and not self.has(name):
            self._constants[position] = self._constants.pop(added)
            self._recodings.pop(added, None)
            self.rename(added, "")
        self.columns[position] = name
        if name:
            self._positions[column_key(name)] = position
            self.recode(position)
            self._use_labels(position)
        else:
            self.spent.add(position)

    def recode(self, position: int, *, as_item: bool = False, several: bool = False, like: str = "") -> None:
        """Applies the mapping's recoding for a column, if it has one.

        If not, `as_item` applies that for all items, and `like` that of the item which the column is a box of.
        """
        key = column_key(self.columns[position])
        self._unplaced.pop(key, None)
        if values := self._recodes.get(key, self._recodes.get(ALL_ITEMS if as_item else column_key(like))):
            self._recodings[position] = Recoding(values, several=several, as_codes=as_item or several)

    def is_recoded(self, position: int) -> bool:
        return position in self._recodings

    def _place_recodes(self) -> None:
        for key in list(self._unplaced):
            if (position := self._positions.get(key)) is not None:
                self.recode(position)

    def rewrite(self, change: Callable[[Row], Row | None]) -> None:
        """From now on each row goes through `change`, which keeps its width, or gives None to pass it over."""
        self._rewrites.append(change)

    def require(self, *names: str) -> None:
        for name in names:
            if self.position(name) is None:
                self.report(None, name, "", "The table needs this column, and has none of that name.")
        self.check_problems()

    def dates(self, *names: str, order: DateOrder | None = None) -> DateReader:
        """A reader for the dates in these columns. Without `order`, their cells must settle it."""
        positions = [position for name in names if (position := self.position(name)) is not None]
        self._check_swapped([position for position in positions if position in self._dated])
        if order:
            return DateReader(order)
        rows = self.evidence()
        return DateReader.settled_by((row.number, self.heading(at), row.cells[at]) for row in rows for at in positions)

    def _check_swapped(self, positions: list[int]) -> None:
        self._dated.difference_update(positions)
        columns = {position: DateColumn(self.heading(position)) for position in positions}
        for row in self.evidence() if columns else ():
            for position, column in columns.items():
                column.see(row.number, row.cells[position])
        for position, column in columns.items():
            if (question := column.question(columns.values())) and self.ask(question, columns=[position]) == SWAPPED:
                self.rewrite(partial(_swapped, position))

    def report(self, row: int | None, column: str, value: str, message: str) -> None:
        names = {column_key(name) for at in self.in_doubt for name in (self.heading(at), self.columns[at])}
        awaits_answer = value and names and column_key(column) in names
        if row not in self.skipped and not awaits_answer:
            self._findings.report(row, column, value, message)

    def ask(self, question: Question, *, columns: Iterable[int] = ()) -> str | None:
        """The value of the choice that the mapping makes.

        If it makes none, `check` will raise the question, and nothing is reported of the cells in its `columns`.
        """
        if (chosen := self._findings.ask(question)) is None:
            self.in_doubt.update(columns)
        return chosen

    def assumed(self, key: str) -> str | None:
        """What the mapping assumes under this key, whether or not that has been asked."""
        return self._findings.assumption(key)

    @property
    def asked(self) -> list[Question]:
        """Every question met so far, settled or not."""
        return self._findings.asked

    @property
    def open_questions(self) -> list[Question]:
        return self._findings.unsettled

    def check(self) -> None:
        """Raises `TableError` with all that was reported and all open questions, if there are any."""
        self._findings.check()

    def check_problems(self) -> None:
        """Like `check`, but open questions alone do not stop the reading."""
        if self._findings.problems:
            self.check()

    def __iter__(self) -> Iterator[Row]:
        yield from self.rows()
        self.check()

    def rows(self) -> Iterator[Row]:
        """The rows, for a caller that has more to report or ask after the last, and then calls `check`."""
        for target in self._unplaced.values():
            self.report(None, target, "", "This column is to be recoded, but the table has none of that name.")
        width, row = len(self.columns), None
        try:
            for row in self.filled_rows():
                if len(row.cells) == width:
                    yield row
                else:
                    self.report(row.number, "", "", _ragged(len(row.cells) - len(self._added), len(self.headings)))
        except TableError as error:
            self._findings.problems |= dict.fromkeys(error.faults)
            self.check()
        if question := doubt_about({self.heading(at): each for at, each in self._recodings.items()}):
            self.ask(question)
        if row is None and self.skipped:
            self.report(None, "", "", "No row is left once the bad ones are left out.")

    def readable_rows(self) -> Iterator[Row]:
        """The rows, for a look ahead. Those of the wrong width are passed over, and not reported."""
        width = len(self.columns)
        return (row for row in self.filled_rows() if len(row.cells) == width)

    def evidence(self) -> Iterator[Row]:
        """The readable rows with those left out, so that leaving a row out never changes how another is read."""
        width = len(self.columns)
        return (row for row in self._mapped(self.original_rows()) if len(row.cells) == width)

    def filled_rows(self) -> Iterator[Row]:
        """Every row that holds something, whatever its width."""
        rows = self.original_rows()
        return self._mapped((row for row in rows if row.number not in self.skipped) if self.skipped else rows)

    def original_rows(self) -> Iterator[Row]:
        """Every row that holds something, unmapped: with a cell for each of the `headings`, unless it is ragged."""
        width, last_header = len(self.headings), self._last_header_row
        # Files that were joined end to end repeat their header.
        headers = [self.headings, *self.subheadings]
        for number, raw in self._grid.rows():
            if len("".join(raw)) > self._longest_cell and max(map(len, raw)) > self._longest_cell:
                raise TableError(f"A cell is longer than {self._longest_cell:,} characters.", row=number)
            cells = tidy_row(raw)
            if number > last_header and any(cells):
                if len(cells) > width and not any(cells[width:]):
                    del cells[width:]
                if cells not in headers:
                    yield Row(number, cells)

    def _mapped(self, rows: Iterator[Row]) -> Iterator[Row]:
        if self._added or self._recodings or self._constants or self._translations:
            rows = map(self._map_cells, rows)
        for change in self._rewrites:
            rows = _changed(rows, change, len(self.columns))
        return rows

    def _map_cells(self, row: Row) -> Row:
        cells = row.cells
        cells += [""] * len(self._added)
        if len(cells) == len(self.columns):
            for position, values in self._translations.items():
                cells[position] = values.get(cells[position], cells[position])
            for position, sources in self._joins.items():
                cells[position] = " ".join(cells[at] for at in sources if not is_blank(cells[at]))
            filled = {at: value for at, value in self._constants.items() if is_blank(cells[at])}
            for position, recoding in self._recodings.items():
                cells[position] = recoding.apply(cells[position])
            for position, value in filled.items():
                cells[position] = value
        return row


def _changed(rows: Iterator[Row], change: Callable[[Row], Row | None], width: int) -> Iterator[Row]:
    return filter(None, (change(row) if len(row.cells) == width else row for row in rows))


def _swapped(position: int, row: Row) -> Row:
    row.cells[position] = swap(row.cells[position])
    return row


def _ragged(cells: int, columns: int) -> str:
    # Neither padded nor cut: a cell lost or split in the middle would move every answer after it to another item.
    advice = "Name every column, and quote a value that holds the separator." if cells > columns else ""
    count = "1 cell" if cells == 1 else f"{cells} cells"
    return f"The row has {count}, but the header has {columns}. {advice or 'Complete the row or remove it.'}"
