"""CSV that is safe to open in a spreadsheet."""

import csv
from collections.abc import Iterable
from typing import IO

from instruments.tables.cells import inert

_SIGNS = frozenset("=+-@' \t\r\n")


class CsvWriter:
    """Writes CSV to a `file` opened with `newline=""`. `None` is an empty cell; numbers and codes go as they are."""

    def __init__(self, file: IO[str], *, line_end: str = "\r\n", separator: str = ",") -> None:
        self._writer = csv.writer(file, lineterminator=line_end, delimiter=separator)

    def write(self, cells: Iterable[object]) -> None:
        self._writer.writerow([inert(cell) if isinstance(cell, str) and cell[:1] in _SIGNS else cell for cell in cells])
