"""Spreadsheet files: XLSX, XLS and ODS."""

import zlib
from collections.abc import Set
from datetime import datetime, time
from decimal import Decimal
from typing import IO
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile, is_zipfile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from instruments.tables import limits
from instruments.tables.header import NumberedRows, find_header
from instruments.tables.ods import sheet_extents
from instruments.tables.problems import TableError, name_some
from instruments.tables.xlsx import SheetDetails, sheet_details

_DAMAGE = (CalamineError, BadZipFile, ParseError, zlib.error, KeyError, ValueError, EOFError, RuntimeError, OSError)


class Sheet:
    def __init__(self, workbook: CalamineWorkbook, name: str, details: SheetDetails, expected: Set[str]) -> None:
        _check_extent(name, details.rows, details.columns)
        self.name = name
        self._sheet = workbook.get_sheet_by_name(name)
        self._shown = details.shown
        _check_extent(name, self._sheet.height, self._sheet.width)
        self.header = find_header(self.rows(), expected)

    def rows(self) -> NumberedRows:
        if self._sheet.start is None:
            return
        margin = self._sheet.start[1]  # calamine gives the empty rows above the data, but not the columns before it
        for number, values in enumerate(self._sheet.iter_rows(), start=1):
            cells = [_text(value) for value in values]
            for column, shown in self._shown.get(number, {}).items():
                if 0 <= column - 1 - margin < len(cells):
                    cells[column - 1 - margin] = shown
            if max(map(len, cells), default=0) > limits.CELL_CHARACTERS:
                raise TableError(f"A cell is longer than {limits.CELL_CHARACTERS:,} characters.", row=number)
            yield number, cells


def find_sheet(file: IO[bytes], expected: Set[str], wanted: str | None) -> Sheet:
    """The sheet called `wanted`, or else the visible one with most of the expected columns."""
    try:
        sheets = _sheets(file, expected, wanted)
    except PasswordError:
        raise TableError("The workbook has a password. Save a copy without one.") from None
    except _DAMAGE:
        raise TableError("The file is damaged, or is not an XLSX, XLS or ODS workbook.") from None
    fits = {sheet: sheet.header.recognised for sheet in sheets if sheet.header}
    if not fits:
        raise TableError("The workbook is empty.")
    best = [sheet for sheet, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and (fits[best[0]] or not expected):
        names = name_some(sheet.name for sheet in best)
        raise TableError(f"Several sheets could be meant: {names}. Keep only one, or name it (--sheet).")
    return best[0]


def _sheets(file: IO[bytes], expected: Set[str], wanted: str | None) -> list[Sheet]:
    archive = ZipFile(file) if is_zipfile(file) else None
    if archive and sum(member.file_size for member in archive.infolist()) > limits.UNZIPPED_BYTES:
        raise TableError(
            f"Unzipped, the workbook is larger than {limits.UNZIPPED_BYTES // limits.MEGABYTE} MB. Save it as CSV."
        )
    if archive and "content.xml" in archive.namelist():
        for extent in sheet_extents(archive):
            _check_extent(*extent)
    file.seek(0)
    workbook = CalamineWorkbook.from_filelike(file)
    names = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (sheet.name.casefold() == wanted.casefold() if wanted else sheet.visible == SheetVisibleEnum.Visible)
    ]
    if wanted and not names:
        raise TableError(f"There is no sheet {wanted!r}. The sheets are: {name_some(workbook.sheet_names)}.")
    xlsx = archive if archive and "xl/workbook.xml" in archive.namelist() else None
    return [Sheet(workbook, name, sheet_details(xlsx, name) if xlsx else SheetDetails(), expected) for name in names]


def _check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > limits.SHEET_CELLS:
        raise TableError(
            f"Sheet {name!r} spans {rows:,} rows and {columns:,} columns, more than {limits.SHEET_CELLS:,} cells. "
            "Clear any stray cell far from the table, or save it as CSV."
        )


def _text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; beyond them is the noise of binary fractions.
        return str(int(value)) if value.is_integer() else format(Decimal(f"{value:.15g}"), "f")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value)
