"""Finds the row that names the columns, below whatever title or export details come first."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from itertools import islice

from instruments.tables import limits
from instruments.tables.cells import tidy

NumberedRows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Header:
    row: int
    names: list[str]
    recognised: int

    @property
    def fit(self) -> tuple[int, int]:
        """How well the row fits as a header: higher for a likelier one."""
        return self.recognised, sum(map(bool, self.names))


def column_key(name: str) -> str:
    """The form in which column names are compared: `Start Date` is `start_date`."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def references(headings: list[str]) -> list[str]:
    """A name for each column alone: its heading, with its number if that is empty or shared, as in `Date#7`."""
    counts = Counter(map(column_key, headings))
    return [
        heading if heading and counts[column_key(heading)] == 1 else f"{heading}#{number}"
        for number, heading in enumerate(headings, start=1)
    ]


def find_header(rows: Iterable[tuple[int, list[str]]], expected: Set[str]) -> Header | None:
    """The row with most of the `expected` keys; failing that, the first that is as wide as the table."""
    candidates = []
    for number, cells in islice(rows, limits.ROWS_ABOVE_HEADER + 1):
        names = [tidy(cell) for cell in cells[: limits.COLUMNS + 1]]
        while names and not names[-1]:
            names.pop()
        if names:
            candidates.append(Header(number, names, len(expected & set(map(column_key, names)))))
    if not candidates:
        return None
    best = max(candidates, key=lambda header: header.fit)
    if best.recognised:
        return best
    [(usual, _)] = Counter(len(header.names) for header in candidates).most_common(1)
    return next(header for header in candidates if len(header.names) >= usual)
