"""A report as it is read: numbered tables with their footnotes, and figures gathered into panels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, groupby
from typing import NamedTuple

from django.utils.safestring import SafeString

from epro.documents.charts.plot import Curve, column_plot, curve_plot
from instruments.psychometrics.report import Cell, Figure, Report, Section, Table

# What fits across a printed page, in characters, and what a column of words may be squeezed to.
PAGE_WIDTH, WORDS_WIDTH, GUTTER = 128, 24, 2
MOST_PRINTED_CELLS, MOST_PRINTED_PANELS = 2000, 48
CAPTIONS = {
    "scree": "Scree plot",
    "distribution": "Distribution of scores",
    "categories": "Category curves",
    "information": "Information curves",
}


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


@dataclass(frozen=True)
class ShownTable:
    number: int
    table: Table

    @property
    def footnotes(self) -> list[tuple[str, str]]:
        texts = [*(f"Flagged: {flag}" for flag in self.table.flags), *map(not_estimable, self.table.reasons)]
        return [(_letter(place), sentence(text)) for place, text in enumerate(texts)]

    @property
    def whole(self) -> list[Grid]:
        return [self._grid(range(len(self.table.headings)))] if self.table.rows else []

    @property
    def too_long_to_print(self) -> bool:
        return len(self.table.rows) * len(self.table.headings) > MOST_PRINTED_CELLS

    @property
    def printed(self) -> list[Grid]:
        """Cut into parts that fit across the page, each with the columns that name the rows."""
        if not self.table.rows or self.too_long_to_print:
            return []
        widths = [self._width(place) for place in range(len(self.table.headings))]
        naming = [0, 1] if len(widths) > 2 and not self._is_numeric(1) else [0]
        parts = [list(naming)]
        for place in range(len(naming), len(widths)):
            if parts[-1] != naming and sum(widths[each] for each in (*parts[-1], place)) > PAGE_WIDTH:
                parts.append(list(naming))
            parts[-1].append(place)
        return [self._grid(places) for places in parts]

    def _is_numeric(self, place: int) -> bool:
        return not any(isinstance(row[place].value, str) and row[place].value for row in self.table.rows)

    def _width(self, place: int) -> int:
        cells = [row[place] for row in self.table.rows]
        widest = max(len(cell.text) + bool(cell.flag) if cell.value is not None else 3 for cell in cells)
        longest_word = max(map(len, self.table.headings[place].split()), default=0)
        return max(min(widest, WORDS_WIDTH), longest_word) + GUTTER

    def _grid(self, places: Sequence[int]) -> Grid:
        marks = {text: _letter(place) for place, text in enumerate([*self.table.flags, *self.table.reasons])}
        numeric = {place: self._is_numeric(place) for place in places}

        def shown(cell: Cell, place: int) -> ShownCell:
            text = "NE" if cell.value is None and cell.reason else _typeset(cell)
            return ShownCell(
                text, marks.get(cell.flag or cell.reason, ""), numeric[place], bool(cell.flag), cell.strong
            )

        rows = [[shown(row[place], place) for place in places] for row in self.table.rows]
        return Grid([ShownCell(self.table.headings[place], numeric=numeric[place]) for place in places], rows)


class Panel(NamedTuple):
    title: str
    n: int
    svg: SafeString


class ShownFigure(NamedTuple):
    number: int
    caption: str
    panels: list[Panel]
    left_out: int


class ShownSection(NamedTuple):
    section: Section
    tables: list[ShownTable]
    figures: list[ShownFigure]


def numbered_tables(report: Report) -> Iterator[tuple[Section, list[ShownTable]]]:
    numbers = count(1)
    for section in report.sections:
        yield section, [ShownTable(next(numbers), table) for table in section.tables]


def sections_of(report: Report, *, printed: bool = False) -> list[ShownSection]:
    numbers, shown = count(1), []
    for section, tables in numbered_tables(report):
        figures = []
        for kind, alike in groupby(sorted(section.figures, key=lambda each: each.kind), lambda each: each.kind):
            every = list(alike)
            drawn = every[:MOST_PRINTED_PANELS] if printed else every
            figures.append(ShownFigure(next(numbers), CAPTIONS[kind], [*map(_panel, drawn)], len(every) - len(drawn)))
        shown.append(ShownSection(section, tables, figures))
    return shown


def facts_of(report: Report) -> dict[str, str]:
    """What it was made from, by label."""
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


def _letter(place: int) -> str:
    return chr(ord("a") + place % 26) * (place // 26 + 1)


def _typeset(cell: Cell) -> str:
    return cell.text if isinstance(cell.value, str) else cell.text.replace("-", "\N{MINUS SIGN}")


def _panel(figure: Figure) -> Panel:
    title, x_label, y_label = figure.title, figure.x_label, figure.y_label
    curves = [Curve(series.label, figure.x, series.y) for series in figure.series]
    if figure.kind == "distribution":
        svg = column_plot(curves[0], figure.bar_width or 1, title=title, x_label=x_label, y_label=y_label)
    else:
        dots = figure.kind == "scree"
        svg = curve_plot(curves, title=title, x_label=x_label, y_label=y_label, dots=dots, level=figure.rule)
    return Panel(title, figure.n, svg)
