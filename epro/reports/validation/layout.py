"""A report as it is read: numbered tables with their footnotes, and figures gathered into panels."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from epro.reports.validation.figures import ShownFigure, figures_of, letter
from instruments.psychometrics.report import Cell, Report, Section, Table

# What fits across a printed page, in characters, and what a column of words may be squeezed to.
PAGE_WIDTH, WORDS_WIDTH, GUTTER = 126, 24, 2
MOST_PRINTED_CELLS, MOST_PRINTED_PANELS = 2000, 48
_FIGURES = re.compile(r"[\d\s.,/%()]*")


class ShownCell(NamedTuple):
    text: str
    mark: str = ""
    """The letter of its footnote."""
    numeric: bool = False
    flagged: bool = False
    strong: bool = False


class Grid(NamedTuple):
    headings: Sequence[ShownCell]
    rows: Sequence[Sequence[ShownCell]]
    roomy: bool
    """Whether the rows' names fit on one line of a printed page."""

    @property
    def blocks(self) -> list[list[Sequence[ShownCell]]]:
        """The rows in blocks that each stay on one page. A row with no name belongs with the one above."""
        if all(row[0].text for row in self.rows):
            return [list(self.rows)]
        blocks: list[list[Sequence[ShownCell]]] = []
        for row in self.rows:
            if row[0].text or not blocks:
                blocks.append([])
            blocks[-1].append(row)
        return blocks


@dataclass(frozen=True)
class ShownTable:
    number: int
    table: Table

    @property
    def footnotes(self) -> list[tuple[str, str]]:
        texts = [*(f"Flagged: {flag}" for flag in self.table.flags), *map(not_estimable, self.table.reasons)]
        return [(letter(place), sentence(text)) for place, text in enumerate(texts)]

    @property
    def whole(self) -> list[Grid]:
        return [self._grid(range(len(self.table.headings)))] if self.table.rows else []

    @property
    def too_long_to_print(self) -> bool:
        return len(self.table.rows) * len(self.table.headings) > MOST_PRINTED_CELLS

    @property
    def printed(self) -> list[Grid]:
        """The table, cut into parts that fit across the page, each with the columns that name the rows."""
        if not self.table.rows or self.too_long_to_print:
            return []
        widths = [self._width(place, WORDS_WIDTH) for place in range(len(self.table.headings))]
        naming = [0, 1] if len(widths) > 2 and not self._numeric[1] else [0]
        room, needed = max(PAGE_WIDTH - sum(widths[: len(naming)]), WORDS_WIDTH), sum(widths[len(naming) :])
        even = needed / max(math.ceil(needed / room), 1)
        parts: list[list[int]] = [[]]
        for place in range(len(naming), len(widths)):
            used = sum(widths[each] for each in parts[-1])
            if used and (used >= even or used + widths[place] > room):
                parts.append([])
            parts[-1].append(place)
        return [self._grid([*naming, *places]) for places in parts]

    @cached_property
    def _numeric(self) -> list[bool]:
        """Whether each column holds figures, which may come as text: "12 (40.0%)"."""
        words = (
            any(isinstance(cell.value, str) and not _FIGURES.fullmatch(cell.value) for cell in column)
            for column in zip(*self.table.rows, strict=True)
        )
        return [place > 0 and not has_words for place, has_words in enumerate(words)]

    def _width(self, place: int, most: int) -> int:
        cells = [row[place] for row in self.table.rows]
        widest = max(len(cell.text) + bool(cell.flag) if cell.value is not None else 3 for cell in cells)
        longest_word = max(map(len, self.table.headings[place].split()), default=0)
        return max(widest if self._numeric[place] else min(widest, most), longest_word) + GUTTER

    def _grid(self, places: Sequence[int]) -> Grid:
        marks = {text: letter(place) for place, text in enumerate([*self.table.flags, *self.table.reasons])}
        numeric = self._numeric

        def shown(cell: Cell, place: int) -> ShownCell:
            text = "NE" if cell.value is None and cell.reason else _typeset(cell)
            return ShownCell(
                text, marks.get(cell.flag or cell.reason, ""), numeric[place], bool(cell.flag), cell.strong
            )

        rows = [[shown(row[place], place) for place in places] for row in self.table.rows]
        headings = [ShownCell(self.table.headings[place], numeric=numeric[place]) for place in places]
        return Grid(headings, rows, roomy=sum(self._width(place, PAGE_WIDTH) for place in places) <= PAGE_WIDTH)


class ShownSection(NamedTuple):
    section: Section
    tables: list[ShownTable]
    figures: list[ShownFigure]


def numbered_tables(report: Report) -> Iterator[tuple[Section, list[ShownTable]]]:
    numbers = count(1)
    for section in report.sections:
        yield section, [ShownTable(next(numbers), table) for table in section.tables]


def sections_of(report: Report, *, printed: bool = False) -> list[ShownSection]:
    numbers, most = count(1), MOST_PRINTED_PANELS if printed else None
    return [
        ShownSection(section, tables, list(figures_of(section.figures, numbers, most)))
        for section, tables in numbered_tables(report)
    ]


def facts_of(report: Report) -> dict[str, str]:
    """What the report was made from, by label."""
    made_from = report.provenance
    return {
        **made_from.source,
        **made_from.choices,
        "Questionnaires read": f"{made_from.rows:,}",
        "Digest of the data (SHA-256)": made_from.digest,
        "Software": ", ".join(f"{name} {version}" for name, version in made_from.versions.items()),
    }


def not_estimable(reason: str) -> str:
    return f"Not estimable. {reason}"


def sentence(text: str) -> str:
    return text if text.endswith(".") else f"{text}."


def _typeset(cell: Cell) -> str:
    return cell.text if isinstance(cell.value, str) else cell.text.replace("-", "\N{MINUS SIGN}")
