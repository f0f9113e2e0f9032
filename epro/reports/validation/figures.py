"""A section's charts, gathered by kind into figures of several panels."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from django.utils.safestring import SafeString

from epro.documents.charts.plot import Curve, column_plot, curve_plot
from instruments.psychometrics.report import Figure

LONGEST_LABEL = 5
CAPTIONS = {
    "distribution": "Distribution of scores",
    "scree": "Scree plot",
    "categories": "Category curves",
    "information": "Information curves",
}


class Panel(NamedTuple):
    title: str
    n: int
    svg: SafeString
    key: str
    """What the numbers on its curves stand for."""


class ShownFigure(NamedTuple):
    number: int
    caption: str
    panels: list[Panel]
    left_out: int

    @property
    def keys(self) -> list[tuple[str, str]]:
        """Each key once, with the letter by which its panels refer to it."""
        keys = dict.fromkeys(panel.key for panel in self.panels if panel.key)
        return [(letter(place), key) for place, key in enumerate(keys)]

    @property
    def marked(self) -> list[tuple[Panel, str]]:
        marks = {key: mark for mark, key in self.keys}
        return [(panel, marks.get(panel.key, "")) for panel in self.panels]


def figures_of(charts: Iterable[Figure], numbers: Iterator[int], most: int | None) -> Iterator[ShownFigure]:
    for kind, alike in groupby(sorted(charts, key=lambda each: each.kind), lambda each: each.kind):
        every = list(alike)
        panels = [*map(_panel, every[:most])]
        yield ShownFigure(next(numbers), CAPTIONS[kind], panels, len(every) - len(panels))


def letter(place: int) -> str:
    return chr(ord("a") + place % 26) * (place // 26 + 1)


def _panel(figure: Figure) -> Panel:
    labels, key = [series.label for series in figure.series], ""
    if len(labels) > 1 and max(map(len, labels)) > LONGEST_LABEL:
        key = "; ".join(f"{number}: {label}" for number, label in enumerate(labels, 1))
        labels = [str(number) for number in range(1, len(labels) + 1)]
    curves = [Curve(label, figure.x, series.y) for label, series in zip(labels, figure.series, strict=True)]
    title, x_label, y_label = figure.title, figure.x_label, figure.y_label
    if figure.kind == "distribution":
        svg = column_plot(curves[0], figure.bar_width or 1, title=title, x_label=x_label, y_label=y_label)
    else:
        dots = figure.kind == "scree"
        svg = curve_plot(curves, title=title, x_label=x_label, y_label=y_label, dots=dots, level=figure.rule)
    return Panel("" if title == CAPTIONS[figure.kind] else title, figure.n, svg, key)
