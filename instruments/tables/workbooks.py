"""Tables that are not text: XLSX, XLS and ODS workbooks, and SPSS and Stata files."""

import errno
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

from instruments.tables import limits
from instruments.tables.decoding import statistical_kind
from instruments.tables.header import NumberedRows, find_header
from instruments.tables.problems import AmbiguousSheet, TableError, name_some
from instruments.tables.variables import Variable

_NEARLY = 2 / 3


class Sheet:
    """A sheet, whose rows are the lines of `scratch` from `start` on. Each pass keeps its own place there."""

    def __init__(
        self, name: str, scratch: IO[bytes], start: int, expected: Set[str], about: Mapping[str, Any] | None = None
    ) -> None:
        self.name, self._scratch, self._start = name, scratch, start
        self.others: list[str] = []  # the sheets that hold something, and were passed over for this one
        about = about or {}
        # SPSS and Stata number their cases from 1, below a header that is always there.
        self._first = 0 if "variables" in about else 1
        header = find_header(islice(self.rows(), None if self._first else 1), expected)
        variables = tuple(Variable(**each) for each in about.get("variables", ()))
        self.header = header and replace(header, variables=variables, dated=frozenset(map(int, about.get("dated", ()))))

    def rows(self) -> NumberedRows:
        for number, (line, _) in enumerate(_lines(self._scratch, self._start), start=self._first):
            if not line.startswith(b"["):
                return
            yield number, json.loads(line)


def find_sheet(file: IO[bytes], scratch: IO[bytes], expected: Set[str], wanted: str | None) -> Sheet:
    """The sheet called `wanted`, or else the visible one with most of the expected columns. `scratch` is empty."""
    _convert(file, scratch, wanted)
    found, name, start = [], "", 0
    for line, end in _lines(scratch, 0):
        if line.startswith(b'"'):
            name, start = json.loads(line), end
        elif line.startswith(b"{"):
            about = json.loads(line)
            if "message" in about:
                raise TableError(about["message"], row=about["row"])
            found.append(Sheet(name, scratch, start, expected, about))
    fits = {sheet: sheet.header.recognised for sheet in found if sheet.header}
    if not fits:
        raise TableError("The workbook is empty.")
    most = max(fits.values())
    # A tab for each site or visit is no less meant for lacking a column or two.
    best = [sheet for sheet, fit in fits.items() if fit == most or fit >= max(2, most * _NEARLY)]
    if len(best) > 1 and (most or not expected):
        names = name_some(sheet.name for sheet in best)
        raise AmbiguousSheet(f"Several sheets could be meant: {names}. Keep only one.")
    best[0].others = [sheet.name for sheet in fits if sheet is not best[0]]
    return best[0]


def _convert(file: IO[bytes], scratch: IO[bytes], wanted: str | None) -> None:
    search_path = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    kind = statistical_kind(file)
    reading = subprocess.run(
        [sys.executable, "-P", "-m", "instruments.tables.sheets", json.dumps(wanted)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        input=file.read(),
        stdout=scratch,
        stderr=subprocess.DEVNULL,  # it may quote a cell
    )
    if reading.returncode < 0:
        raise TableError(
            f"The {'file' if kind else 'workbook'} is damaged, or needs more than "
            f"{limits.READING_BYTES // limits.MEGABYTE:,} MB of memory or {limits.READING_SECONDS} seconds to read. "
            "Save it as CSV."
        )
    if reading.returncode == errno.ENOSPC:
        raise OSError(errno.ENOSPC, "There is no room on the disk for a temporary file")
    if reading.returncode and kind:
        raise TableError(f"The {kind} file is damaged, or its encoding is not the one that it states. Save it as CSV.")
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
