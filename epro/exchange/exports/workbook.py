"""An Excel workbook, written a row at a time. Text is always text: no formula, link or number is made of it."""

from collections.abc import Iterable
from datetime import date, datetime, time
from pathlib import Path

from xlsxwriter import Workbook

from epro.errors import Refused
from epro.exchange.exports.codebook import notes, value_labels, variables
from epro.exchange.exports.columns import Cell, as_text, legal_names
from epro.exchange.exports.tables import tables_of
from epro.exchange.exports.wordings import wording_rows
from epro.responses.extracts.reader import Reader
from instruments.flow import State

GUIDE = "An absent answer is an empty cell, and its id is listed under skipped, unanswered, not_reached or not_asked."
TOO_LARGE = "A sheet holds 1,048,576 rows, 16,384 columns and 32,767 characters in a cell"
_LONGEST = 32_767
_FIRST_DATE = date(1900, 3, 1)  # Excel has no earlier ones that other programs agree with


def write(reader: Reader, path: Path) -> None:
    tables = tables_of(reader)
    wanted = [*(table.name for table in tables), "codebook", "value_labels", "notes", "wordings"]
    options = {"constant_memory": True, "tmpdir": str(path.parent), "remove_timezone": True, "use_zip64": True}
    with Workbook(path, options) as book:
        *sheets, codebook, labels, about, words = (
            _Sheet(book, name) for name in legal_names(wanted, longest=31, reserved="history")
        )
        for table, sheet in zip(tables, sheets, strict=True):
            sheet.add(column.name for column in table.columns)
        for person in reader.people():
            for table, sheet in zip(tables, sheets, strict=True):
                for row in table.rows(person):
                    sheet.add(row)
        for line in variables(tables):
            codebook.describe(line)
        for line in value_labels(tables):
            labels.describe(line)
        for line in wording_rows(reader):
            words.describe(line)
        renamed = [
            f"The table {table.name} is on the sheet {sheet.name}."
            for table, sheet in zip(tables, sheets, strict=True)
            if table.name != sheet.name
        ]
        for note in ("About this workbook", *notes(reader), GUIDE, *renamed):
            about.describe([note])


def _fitted(text: str) -> str:
    units = text.encode("utf-16-le")  # as Excel counts characters
    return text if len(units) <= 2 * _LONGEST else units[: 2 * (_LONGEST - 3)].decode("utf-16-le", "ignore") + "..."


class _Sheet:
    def __init__(self, book: Workbook, name: str) -> None:
        self.name, self._sheet, self._row = name, book.add_worksheet(name), 0
        self._heading = book.add_format({"bold": True, "num_format": "@"})
        self._text, self._date, self._time, self._time_of_day = (
            book.add_format({"num_format": pattern}) for pattern in ("@", "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss", "hh:mm")
        )
        self._widened: set[int] = set()
        self._sheet.freeze_panes(1, 1)

    def add(self, cells: Iterable[Cell]) -> None:
        for place, cell in enumerate(cells):
            if self._row == 0:
                name = str(cell)
                self._sheet.set_column(place, place, 19 if name.endswith("_at") else min(max(len(name) + 2, 12), 40))
            if cell is not None and cell != "" and not isinstance(cell, State) and self._put(place, cell):
                raise Refused(f"{TOO_LARGE}, and {self.name} needs more. Export it as CSV.")
        self._row += 1

    def describe(self, texts: Iterable[str]) -> None:
        """Adds a row of labels or notes. Unlike an answer, one that is too long for a cell is cut short."""
        self.add(map(_fitted, texts))

    def _put(self, place: int, cell: Cell) -> object:
        """Writes a cell and returns the library's code, its only report that it dropped what does not fit."""
        sheet, row = self._sheet, self._row
        if isinstance(cell, datetime):
            if cell.date() >= _FIRST_DATE:
                if not cell.tzinfo and place not in self._widened:  # or Excel shows ####
                    self._widened.add(place)
                    sheet.set_column(place, place, 19)
                return sheet.write_datetime(row, place, cell, self._time)
        elif isinstance(cell, date) and cell >= _FIRST_DATE:
            return sheet.write_datetime(row, place, cell, self._date)
        if isinstance(cell, time):
            return sheet.write_datetime(row, place, cell, self._time_of_day)
        if isinstance(cell, int | float):
            return sheet.write_number(row, place, cell)
        text, style = as_text(cell), self._text if row else self._heading
        if text.startswith("<r>") and text.endswith("</r>"):  # the library would take this for its own XML
            return sheet.write_rich_string(row, place, text[0], text[1], text[2:], style)
        return sheet.write_string(row, place, text, style)
