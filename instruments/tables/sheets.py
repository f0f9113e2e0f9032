"""Turns a workbook, or an SPSS or Stata file, into rows of text.

`workbooks` runs this as a process of its own: a few bytes can ask a compiled reader for any amount of memory, and it
ends the process if it is refused.
"""

import contextlib
import errno
import io
import json
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import IO, Any
from zipfile import ZipFile, is_zipfile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from instruments.tables import limits
from instruments.tables.cells import cell_text
from instruments.tables.decoding import statistical_kind
from instruments.tables.formats import SheetDetails
from instruments.tables.header import NumberedRows
from instruments.tables.ods import ods_details
from instruments.tables.problems import TableError, name_some
from instruments.tables.xlsx import sheet_details

_TOO_WIDE = f"more than {limits.SHEET_CELLS:,} cells. Clear any stray cell far from the table, or save it as CSV."


def sheets(
    file: IO[bytes], wanted: str | None, dated: dict[str, dict[int, None]] | None = None
) -> Iterator[tuple[str, NumberedRows]]:
    """The sheet called `wanted`, or else every visible one. `dated` is given each one's columns with real dates."""
    archive = ZipFile(file) if is_zipfile(file) else None
    if archive and sum(member.file_size for member in archive.infolist()) > limits.UNZIPPED_BYTES:
        raise TableError(
            f"Unzipped, the workbook is larger than {limits.UNZIPPED_BYTES // limits.MEGABYTE} MB. Save it as CSV."
        )
    ods = dict(ods_details(archive)) if archive and "content.xml" in archive.namelist() else {}
    for name, details in ods.items():
        _check_extent(name, details.rows, details.columns)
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
    for name in names:
        details = sheet_details(xlsx, name) if xlsx else ods.get(name) or _old_details(file, name)
        yield name, _rows(workbook, name, details, {} if dated is None else dated.setdefault(name, {}))


def _old_details(file: IO[bytes], name: str) -> SheetDetails:
    file.seek(0)
    if file.read(2) == b"PK":  # an XLSB workbook
        return SheetDetails()
    from instruments.tables.xls import xls_details

    file.seek(0)
    try:
        return xls_details(file.read(), name)
    except MemoryError:
        raise
    except Exception:  # xlrd is stricter than calamine, and has no one error for a file that it dislikes
        return SheetDetails()


def _rows(workbook: CalamineWorkbook, name: str, details: SheetDetails, dated: dict[int, None]) -> NumberedRows:
    _check_extent(name, details.rows, details.columns)
    try:
        sheet = workbook.get_sheet_by_name(name)
    except CalamineError as error:
        if "Cell limit" in str(error):
            raise TableError(f"Sheet {name!r} spans {_TOO_WIDE}") from None
        raise
    if sheet.start is None:
        return
    above, margin = sheet.start  # calamine gives the empty rows above the data, but not the columns before it
    _check_extent(name, above + sheet.height, sheet.width)
    for number, values in enumerate(sheet.iter_rows(), start=1):
        cells = [cell_text(value) for value in values]
        dated.update((column, None) for column, value in enumerate(values) if isinstance(value, date))
        for column, shown in details.shown.get(number, {}).items():
            if 0 <= column - 1 - margin < len(cells):
                cells[column - 1 - margin] = shown
        yield number, cells


def _check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > limits.SHEET_CELLS:
        raise TableError(f"Sheet {name!r} spans {rows:,} rows and {columns:,} columns, {_TOO_WIDE}")


def _hand_over(file: IO[bytes], wanted: str | None) -> None:
    """Writes lines of JSON: a sheet's name, each of its rows as a list, then an object with what else is known of it.

    An object with a message is a refusal, and comes last.
    """
    room = limits.FILE_BYTES
    try:
        for name, rows, about in _tables(file, wanted):
            _write(name)
            for cells in rows:
                room -= _write(cells)
                if room < 0:
                    raise TableError(f"As text, the workbook is larger than {limits.FILE_BYTES // limits.MEGABYTE} MB.")
            _write(about)
    except TableError as error:
        _write({"message": error.problems[0].message, "row": error.problems[0].row})
    except PasswordError:
        _write({"message": "The workbook has a password. Save a copy without one.", "row": None})


def _tables(file: IO[bytes], wanted: str | None) -> Iterator[tuple[str, Iterator[list[str]], dict[str, Any]]]:
    kind = statistical_kind(file)
    if kind:
        from instruments.tables.statistical import read_cases  # it takes a while to load

        variables, cases = read_cases(file, spss=kind == "SPSS")
        yield kind, cases, {"variables": [asdict(variable) for variable in variables]}
    else:
        dated: dict[str, dict[int, None]] = defaultdict(dict)  # filled as the rows are read
        for name, rows in sheets(file, wanted, dated):
            yield name, (cells for _, cells in rows), {"dated": dated[name]}


def _write(value: object) -> int:
    return sys.stdout.buffer.write(json.dumps(value, separators=(",", ":")).encode() + b"\n")


def _confine() -> None:
    if sys.platform != "win32":
        import resource

        for kind, most in (
            (resource.RLIMIT_AS, limits.READING_BYTES),
            (resource.RLIMIT_CPU, limits.READING_SECONDS),
            (resource.RLIMIT_CORE, 0),
        ):
            with contextlib.suppress(ValueError, OSError):  # it is lower already, or this system has no such cap
                resource.setrlimit(kind, (most, most))


if __name__ == "__main__":
    _confine()
    try:
        _hand_over(io.BytesIO(sys.stdin.buffer.read()), json.loads(sys.argv[1]))
        sys.stdout.buffer.flush()
    except OSError as error:
        os._exit(errno.ENOSPC if error.errno == errno.ENOSPC else 1)
    except MemoryError:
        os.abort()  # as the compiled reader does
