"""Reads a table without its bad rows, and hands those back to be mended."""

from collections.abc import Callable, Iterable
from typing import IO, TypeVar

from instruments.tables.problems import READING_STOPPED, Problem, TableError
from instruments.tables.table import NOTE_COLUMNS, Table
from instruments.tables.writer import CsvWriter

_Result = TypeVar("_Result")


def leaving_out(read: Callable[[frozenset[int]], _Result]) -> tuple[_Result, list[Problem]]:
    """Calls `read(skip_rows)` until it passes, each time without the rows that had problems, which it also gives.

    It raises if a question is open, a problem is not one data row's own, or no row is left.
    """
    left_out: list[Problem] = []
    skipped: frozenset[int] = frozenset()
    while True:
        try:
            return read(skipped), sorted(left_out, key=lambda problem: problem.row or 0)
        except TableError as error:
            if type(error) is not TableError:  # the others ask for a setting, though they name a row
                raise
            problems = [each for each in error.faults if each.message != READING_STOPPED]
            rows = {each.row for each in problems if each.row}
            # A problem that outlives its row is the header's, or the file's.
            if error.questions or not problems or rows & skipped or not all(each.row for each in problems):
                raise TableError(dict.fromkeys([*left_out, *error.faults]), questions=error.questions) from None
            left_out += problems
            skipped |= rows


def write_bad_rows(table: Table, problems: Iterable[Problem], file: IO[str]) -> int:
    """Writes the problems' rows as they are in the table, then each one's number and faults, and counts them.

    Once mended, the file is read as the first was: the two added columns are passed over.
    """
    faults: dict[int | None, list[str]] = {}
    for each in problems:
        faults.setdefault(each.row, []).append(f"{each.column}: {each.message}" if each.column else each.message)
    # The separator says which the decimal mark is.
    write = CsvWriter(file, separator=";" if table.decimal_mark == "," else ",").write
    notes = {position for position, heading in enumerate(table.headings) if heading in NOTE_COLUMNS}

    def own(cells: list[str]) -> list[str]:
        return [cell for position, cell in enumerate(cells) if position not in notes]

    for line in (table.headings, *table.subheadings):
        write([*own(line), *NOTE_COLUMNS])
    # A CSV file has no other way to say what the values of an SPSS or Stata file stand for.
    labels = {position: table.variable(position).as_labels for position in range(len(table.headings))}
    count = 0
    for row in table.original_rows():
        if row.number in faults:
            # A row of the wrong width stays so, and its number must not pass for an answer in the column it falls in.
            number = row.number if len(row.cells) == len(table.headings) else f"row {row.number}"
            cells = [labels.get(at, {}).get(cell, cell) for at, cell in enumerate(row.cells)]
            write([*own(cells), number, " ".join(faults[row.number])])
            count += 1
    return count
