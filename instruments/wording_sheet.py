"""The spreadsheet in which a wording pack is written. People keep these, so every layout must go on opening."""

from collections.abc import Mapping
from io import BytesIO
from typing import IO

from instruments.definition import Instrument
from instruments.tables import Row, Table, open_table
from instruments.tables.cells import tidy
from instruments.wording import faults, still_says, texts_of

LAYOUT = "1"
COLUMNS = ("key", "place", "original", "wording")
_WIDTHS = (30, 26, 60, 60)
_KEEP = "Leave this row as it is"


def write_sheet(instrument: Instrument, words: Mapping[str, str] | None = None) -> bytes:
    """The wording spreadsheet. Every cell is text, so that it neither runs "=…" nor turns "1-2" into a date."""
    import xlsxwriter

    rows = [COLUMNS, ("layout", _KEEP, LAYOUT, ""), ("instrument", _KEEP, instrument.key, "")]
    rows += [(key, text.place, text.original, (words or {}).get(key, "")) for key, text in texts_of(instrument).items()]
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, text = book.add_worksheet("Wording"), {"num_format": "@", "text_wrap": True, "valign": "top"}
        for column, (name, width) in enumerate(zip(COLUMNS, _WIDTHS, strict=True)):
            shade = {} if name == "wording" else {"bg_color": "#EEEEEE"}
            sheet.set_column(column, column, width, book.add_format(text | shade))
        bold = book.add_format(text | {"bold": True, "bottom": 1})
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write_string(number, column, cell, None if number else bold)
        sheet.freeze_panes(1, 0)
    return file.getvalue()


def read_sheet(file: IO[bytes], instrument: Instrument, *, validated: bool) -> tuple[dict[str, str], list[str]]:
    """The words by key, and any warnings. Raises `TableError` with everything that is wrong."""
    texts = texts_of(instrument)
    with open_table(file, expected=COLUMNS) as table:
        table.require("key", "original", "wording")
        rows = _rows_by_key(table)
        _check_marks(table, rows, instrument)
        for key, row in rows.items():
            if key not in texts:
                table.report(row.number, "key", key, f"{instrument.short_title} has no such text. Remove the row.")
                continue
            text, original = texts[key], table.cell(row, "original")
            if text.optional and not table.cell(row, "wording"):
                continue
            if original != tidy(text.original) and not still_says(instrument, text, original, validated=validated):
                message = f"The definition says “{text.original}”. Put that here, and check that the wording fits it."
                table.report(row.number, "original", original, message)
        words = {key: table.cell(rows[key], "wording") for key in texts if key in rows}
        words = {key: given for key, given in words.items() if given or not texts[key].optional}
        for key, fault in faults(instrument, words):
            if key in rows:
                table.report(rows[key].number, "wording", words[key], f"{key}: {fault}")
            else:
                table.report(None, "key", key, f"The row is missing. Its original is “{texts[key].original}”.")
    return words, table.warnings


def _rows_by_key(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table:
        key = table.cell(row, "key")
        if (first := rows.setdefault(key, row)) is not row:
            table.report(row.number, "key", key, f"Row {first.number} has this key too. Keep one.")
    return rows


def _check_marks(table: Table, rows: dict[str, Row], instrument: Instrument) -> None:
    """Takes the two rows that say what the sheet is. With either wrong, the rest would only be noise."""
    layout, key = (table.cell(rows.pop(name), "original") if name in rows else "" for name in ("layout", "instrument"))
    if not (layout and key):
        table.report(None, "", "", "The rows 'layout' and 'instrument' are needed. Copy them from a new spreadsheet.")
    elif layout != LAYOUT:
        table.report(None, "", layout, f"This epro reads layout {LAYOUT}. The spreadsheet may be from a newer one.")
    elif key != instrument.key:
        table.report(None, "", key, f"The spreadsheet is for another instrument, not '{instrument.key}'.")
    table.check()
