"""Spreadsheet files: XLSX, XLS and ODS."""

import errno
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Set
from pathlib import Path
from typing import IO

from instruments.tables import limits
from instruments.tables.header import NumberedRows, find_header
from instruments.tables.problems import AmbiguousSheet, TableError, name_some


class Sheet:
    """A sheet, whose rows are the lines of `scratch` from `start` on. Each pass keeps its own place there."""

    def __init__(self, name: str, scratch: IO[bytes], start: int, expected: Set[str]) -> None:
        self.name, self._scratch, self._start = name, scratch, start
        self.header = find_header(self.rows(), expected)

    def rows(self) -> NumberedRows:
        for number, (line, _) in enumerate(_lines(self._scratch, self._start), start=1):
            if not line.startswith(b"["):
                return
            yield number, json.loads(line)


def find_sheet(file: IO[bytes], scratch: IO[bytes], expected: Set[str], wanted: str | None) -> Sheet:
    """The sheet called `wanted`, or else the visible one with most of the expected columns. `scratch` is empty."""
    _convert(file, scratch, wanted)
    sheets = []
    for line, end in _lines(scratch, 0):
        if line.startswith(b"{"):
            refusal = json.loads(line)
            raise TableError(refusal["message"], row=refusal["row"])
        if line.startswith(b'"'):
            sheets.append((json.loads(line), end))
    found = [Sheet(name, scratch, start, expected) for name, start in sheets]
    fits = {sheet: sheet.header.recognised for sheet in found if sheet.header}
    if not fits:
        raise TableError("The workbook is empty.")
    most = max(fits.values())
    best = [sheet for sheet, fit in fits.items() if fit == most]
    if len(best) > 1 and (most or not expected):
        names = name_some(sheet.name for sheet in best)
        raise AmbiguousSheet(f"Several sheets could be meant: {names}. Keep only one.")
    return best[0]


def _convert(file: IO[bytes], scratch: IO[bytes], wanted: str | None) -> None:
    search_path = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    file.seek(0)
    reading = subprocess.run(
        [sys.executable, "-P", "-m", "instruments.tables.sheets", json.dumps(wanted)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        input=file.read(),
        stdout=scratch,
        stderr=subprocess.DEVNULL,  # it may quote a cell
    )
    if reading.returncode < 0:
        raise TableError(
            f"The workbook is damaged, or needs more than {limits.READING_BYTES // limits.MEGABYTE:,} MB of memory or "
            f"{limits.READING_SECONDS} seconds to read. Save it as CSV."
        )
    if reading.returncode == errno.ENOSPC:
        raise OSError(errno.ENOSPC, "There is no room on the disk for a temporary file")
    if reading.returncode:
        raise TableError("The file is damaged, or is not an XLSX, XLS or ODS workbook.")


def _lines(file: IO[bytes], position: int) -> Iterator[tuple[bytes, int]]:
    """The file's lines from `position` on, each with the position of its end."""
    while True:
        file.seek(position)
        if not (batch := file.readlines(1 << 16)):
            return
        for line in batch:
            position += len(line)
            yield line, position
