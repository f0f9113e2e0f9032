"""What SPSS and Stata share. Their library writes a whole table at once, so one table at a time is in memory."""

import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from epro.exchange.exports.codebook import write_codebook, write_readme
from epro.exchange.exports.columns import ABSENCES, Cell, Column, as_text, legal_names
from epro.exchange.exports.tables import Table, tables_of
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Person, Record
from instruments.flow import State

GUIDE = (
    "Text, dates and times have no missing codes: an absent one is empty. Each absent answer's id is also listed under "
    "skipped, unanswered, not_reached or not_asked. A question with several answers has a variable for each box.",
    "codebook.csv gives each variable's id and full label, as some names and labels had to be shortened or changed.",
)
_EPOCH = date(1970, 1, 1)
TableWriter = Callable[[Table, list[str], list[list[Cell]], Path], None]


class Inapplicable(NamedTuple):
    """A cell that holds "does not apply". A code may mean that in one version only, so each cell is marked."""

    code: int


def write_all(
    reader: Reader, folder: Path, write_table: TableWriter, *, suffix: str, longest: int, reserved: str, guide: str
) -> None:
    """Writes a file for each table, and the codebook. `longest` and `reserved` are the program's rules for names."""
    tables = [replace(each, columns=list(map(_marking, each.columns))) for each in tables_of(reader, boxes=True)]
    names = {
        table.name: legal_names((column.name for column in table.columns), longest=longest, reserved=reserved)
        for table in tables
    }
    for table, cells in _by_column(reader, tables, folder):
        write_table(table, names[table.name], cells, folder / f"{table.name}.{suffix}")
    write_codebook(reader, folder, tables, names)
    write_readme(reader, folder, guide, *GUIDE)


def _marking(column: Column) -> Column:
    def read(person: Person, record: Record) -> Any:
        cell: Any = column.read(person, record)
        return Inapplicable(cell) if record.version in column.inapplicable.get(cell, ()) else cell

    return replace(column, read=read) if column.inapplicable and column.is_numeric else column


def missing_labels(column: Column) -> dict[Any, str]:
    """The label of each thing that a numeric answer's cell may hold in place of a number."""
    return ABSENCES | {
        Inapplicable(code): column.values[code] if column.never_applies(code) else "Does not apply"
        for code in column.inapplicable
    }


def _by_column(reader: Reader, tables: Sequence[Table], folder: Path) -> Iterator[tuple[Table, list[list[Cell]]]]:
    with ExitStack() as files:
        spools = [files.enter_context(TemporaryFile(dir=folder)) for _ in tables]
        for batch in reader.batches():
            for table, spool in zip(tables, spools, strict=True):
                if rows := [row for person in batch for row in table.rows(person)]:
                    pickle.dump(rows, spool)
        for table, spool in zip(tables, spools, strict=True):
            columns: list[list[Cell]] = [[] for _ in table.columns]
            for rows in unspooled(spool):
                for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
                    column += cells
            yield table, columns


def unspooled(spool: IO[bytes]) -> Iterator[Any]:
    """What this process pickled into a temporary file of its own."""
    end = spool.tell()
    spool.seek(0)
    while spool.tell() < end:
        yield pickle.load(spool)


def takes_missing_codes(column: Column) -> bool:
    return column.is_numeric and column.role in ("item", "box")


def texts(cells: Sequence[Cell]) -> list[str]:
    return [sys.intern(as_text(cell)) for cell in cells]


def since(epoch: date, cells: Sequence[Cell], *, per_day: int) -> list[float | None]:
    """Dates and times as both programs keep them: a count of some unit from their own first day."""

    def count(cell: Cell) -> float | None:
        if isinstance(cell, datetime):
            moment = cell if cell.tzinfo else cell.replace(tzinfo=UTC)  # both programs count by the clock
            return (int(moment.timestamp()) + (_EPOCH - epoch).days * 86_400) * (per_day // 86_400)
        if isinstance(cell, time):
            return (cell.hour * 3600 + cell.minute * 60) * (per_day // 86_400)
        return (cell - epoch).days * per_day if isinstance(cell, date) else None

    return list(map(count, cells))


def coded(cells: Sequence[Cell], codes: dict[Any, Any]) -> list[Any]:
    return [codes[cell] if isinstance(cell, State | Inapplicable) else cell for cell in cells]
