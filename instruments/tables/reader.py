"""Opens a table, whatever it was saved by, as a header and rows of text."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple, Protocol

from instruments.tables import limits
from instruments.tables.cells import tidy_row
from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.decoding import WESTERN, find_encoding
from instruments.tables.delimited import DelimitedText
from instruments.tables.header import Header, NumberedRows, column_key
from instruments.tables.problems import Problem, TableError
from instruments.tables.workbooks import find_sheet

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]  # one for each of the table's columns


class _Grid(Protocol):
    header: Header | None

    def rows(self) -> NumberedRows: ...


class Table:
    """A table, to iterate as often as needed. After the last row, `TableError` is raised if anything was reported."""

    def __init__(self, grid: _Grid, expected: Set[str], renames: Mapping[str, str]) -> None:
        if grid.header is None:
            next(grid.rows(), None)  # raises if the first row is there but cannot be read
            raise TableError("The file is empty.")
        self._grid = grid
        self._problems: list[Problem] = []
        self._header = grid.header.names
        new_names = {column_key(old): new for old, new in renames.items()}
        self.columns = [new_names.get(column_key(name), name) for name in self._header]
        self.header_row = grid.header.row
        self.warnings: list[str] = []
        self.spent: set[int] = set()  # columns that have been dealt with, such as boxes gathered into one cell
        self.holds_codes = False  # whether labels have been turned into codes, which must happen only once
        self._rewrites: list[Callable[[Row], Row | None]] = []
        # Spreadsheets separate by semicolons in the countries where the comma is the decimal mark.
        self.decimal_mark = "," if isinstance(grid, DelimitedText) and grid.separator == ";" else "."
        if len(self.columns) > limits.COLUMNS:
            raise TableError(f"The table has more than {limits.COLUMNS:,} columns.", row=self.header_row)
        for old in renames:
            if column_key(old) not in map(column_key, self._header):
                self.report(None, old, "", "This column is to be renamed, but the table has none of that name.")
        keys = [column_key(name) for name in self.columns]
        self._positions = {key: position for position, key in reversed(list(enumerate(keys)))}
        for key, count in Counter(keys).items():
            if count > 1 and key in expected:
                name = self.columns[self._positions[key]]
                self.report(self.header_row, name, "", f"{count} columns have this name. Keep one.")
        self.check()

    def position(self, name: str) -> int | None:
        """Where a column is among a row's cells, whatever its case and spacing."""
        return self._positions.get(column_key(name))

    def cell(self, row: Row, name: str) -> str:
        """A row's cell in the named column. It is empty if the table has no such column."""
        position = self.position(name)
        return "" if position is None else row.cells[position]

    def heading(self, position: int) -> str:
        """A column's name in the file, before any renaming: the one to use in messages."""
        return self._header[position]

    def rename(self, position: int, name: str) -> None:
        if self.position(self.columns[position]) == position:
            del self._positions[column_key(self.columns[position])]
        self.columns[position] = name
        self._positions[column_key(name)] = position

    def rewrite(self, change: Callable[[Row], Row | None]) -> None:
        """From now on each row goes through `change`, which keeps its width, or gives None to pass it over."""
        self._rewrites.append(change)

    def require(self, *names: str) -> None:
        for name in names:
            if self.position(name) is None:
                self.report(None, name, "", "The table needs this column, and has none of that name.")
        self.check()

    def dates(self, *names: str, order: DateOrder | None = None) -> DateReader:
        """A reader for the dates in these columns. Without `order`, their cells must settle it."""
        if order:
            return DateReader(order)
        positions = [position for name in names if (position := self.position(name)) is not None]
        rows = self.readable_rows()
        return DateReader.settled_by((row.number, self._header[at], row.cells[at]) for row in rows for at in positions)

    def readable_rows(self) -> Iterator[Row]:
        """The rows, for a look ahead. Those of the wrong width are passed over, and not reported."""
        return (row for row in self.filled_rows() if len(row.cells) == len(self.columns))

    def report(self, row: int | None, column: str, value: str, message: str) -> None:
        self._problems.append(Problem(row, column, value, message))
        if len(self._problems) >= limits.PROBLEMS:
            self._problems.append(Problem(row, "", "", f"Reading stopped here, after {limits.PROBLEMS:,} problems."))
            self.check()

    def check(self) -> None:
        """Raises `TableError` with all that was reported, if anything was."""
        if self._problems:
            raise TableError(dict.fromkeys(self._problems))

    def __iter__(self) -> Iterator[Row]:
        width = len(self.columns)
        try:
            for row in self.filled_rows():
                if len(row.cells) == width:
                    yield row
                else:
                    self.report(row.number, "", "", _ragged(len(row.cells), width))
        except TableError as error:
            self._problems += error.problems
        self.check()

    def filled_rows(self) -> Iterator[Row]:
        """Every row that holds something, whatever its width."""
        rows, width = self._tidy_rows(), len(self.columns)
        for change in self._rewrites:
            rows = _changed(rows, change, width)
        return rows

    def _tidy_rows(self) -> Iterator[Row]:
        width = len(self.columns)
        for number, raw in self._grid.rows():
            cells = tidy_row(raw)
            # Files that were joined end to end repeat their header.
            if number > self.header_row and any(cells):
                if len(cells) > width and not any(cells[width:]):
                    del cells[width:]
                if cells != self._header:
                    yield Row(number, cells)


@contextmanager
def open_table(
    source: str | os.PathLike[str] | IO[bytes],
    *,
    expected: Iterable[str] = (),
    renames: Mapping[str, str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Iterator[Table]:
    """Opens a table from a path or a file.

    `expected` are the column names that the caller knows: they find the header, and may each appear only once. The
    format comes from the content, never the name. A file object is read from its start and left open.
    """
    renames = renames or {}
    keys = {column_key(name) for name in (*expected, *renames, *renames.values())}
    with ExitStack() as stack:
        file = stack.enter_context(Path(source).open("rb")) if isinstance(source, str | os.PathLike) else source
        if not file.seekable():
            file = _copy(file, stack.enter_context(TemporaryFile()))
        file.seek(0)
        if file.read(4) in _WORKBOOK_STARTS:
            _check_size(file, limits.WORKBOOK_BYTES, "Save it as CSV.")
            table = Table(find_sheet(file, stack.enter_context(TemporaryFile()), keys, sheet), keys, renames)
        else:
            _check_size(file, limits.FILE_BYTES, "Split it.")
            found = find_encoding(file, encoding)
            table = Table(DelimitedText(file, found, keys), keys, renames)
            if found == WESTERN and not encoding:
                table.warnings.append("The file is not UTF-8, so it was read as Windows-1252. Check accented letters.")
        yield table
        table.check()


def _changed(rows: Iterator[Row], change: Callable[[Row], Row | None], width: int) -> Iterator[Row]:
    return filter(None, (change(row) if len(row.cells) == width else row for row in rows))


def _copy(stream: IO[bytes], file: IO[bytes]) -> IO[bytes]:
    while file.tell() <= limits.FILE_BYTES and (chunk := stream.read(1 << 20)):
        file.write(chunk)
    return file


def _check_size(file: IO[bytes], most: int, advice: str) -> None:
    file.seek(0, os.SEEK_END)
    if file.tell() > most:
        raise TableError(f"The file is larger than {most // limits.MEGABYTE} MB. {advice}")


def _ragged(cells: int, columns: int) -> str:
    # Neither padded nor cut: a cell lost or split in the middle would move every answer after it to another item.
    advice = "Name every column, and quote a value that holds the separator." if cells > columns else ""
    count = "1 cell" if cells == 1 else f"{cells} cells"
    return f"The row has {count}, but the header has {columns}. {advice or 'Complete the row or remove it.'}"
