"""Finds the row that names the columns, below whatever title or export details come first."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from instruments.tables import limits
from instruments.tables.cells import tidy
from instruments.tables.variables import Variable

NumberedRows = Iterator[tuple[int, list[str]]]
_IMPORT_ID = re.compile(r"""\{["']ImportId["']:""")
_QUALTRICS_CAPTIONS = {
    *(("responseid", "response id"), ("startdate", "start date"), ("enddate", "end date")),
    *(("recordeddate", "recorded date"), ("externalreference", "external data reference"), ("v1", "responseid")),
}


@dataclass(frozen=True)
class Header:
    row: int
    names: list[str]
    recognised: int
    subheadings: tuple[list[str], ...] = ()  # the further rows of a header that has several
    last_row: int = 0  # of those
    variables: tuple[Variable, ...] = ()
    dated: frozenset[int] = frozenset()  # the columns in which a spreadsheet holds real dates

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
    if stacked := _qualtrics_rows(candidates):
        header, *below = stacked
        width = len(header.names)
        lines = tuple((each.names + [""] * width)[:width] for each in below)
        return replace(header, subheadings=lines, last_row=below[-1].row)
    best = max(candidates, key=lambda header: header.fit)
    if best.recognised:
        return best
    [(usual, _)] = Counter(len(header.names) for header in candidates).most_common(1)
    return next(header for header in candidates if len(header.names) >= usual)


def is_import_ids(cells: list[str]) -> bool:
    """Whether these are the cells of the last row of a Qualtrics header."""
    return any(map(_IMPORT_ID.match, cells))


def _qualtrics_rows(rows: list[Header]) -> list[Header]:
    """Qualtrics writes names, then the questions' words, and in a text file then a row of its own ids."""
    for place, (row, below) in enumerate(pairwise(rows)):
        if is_import_ids(below.names):
            has_words = place > 0 and len(rows[place - 1].names) >= len(below.names)
            return rows[place - has_words : place + 2]
        if not _QUALTRICS_CAPTIONS.isdisjoint(
            zip(map(str.lower, row.names), map(str.lower, below.names), strict=False)
        ):
            return [row, below, *(each for each in rows[place + 2 : place + 3] if is_import_ids(each.names))]
    return []
