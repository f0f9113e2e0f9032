"""Curves or columns against two numeric axes. Dashes and labels tell curves apart, so greyscale loses nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString
from django.utils.text import Truncator

from epro.documents.charts.svg import CHARACTER, INK, MUTED, PAPER, RULE, element, image, path, text

WIDTH, HEIGHT = 300, 200
LEFT, RIGHT, TOP, BOTTOM = 48, 290, 14, 158
DASHES = ("none", "7 3", "2 2", "8 2 2 2")
COLUMN = "#8fa3ab"


@dataclass(frozen=True)
class Curve:
    label: str
    x: Sequence[float]
    y: Sequence[float]


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: float
    end: float

    def at(self, value: float) -> float:
        return self.start + (self.end - self.start) * (value - self.low) / ((self.high - self.low) or 1)

    def ticks(self, *, whole: bool = False) -> list[float]:
        step = max(_step(self.high - self.low), whole)
        return [index * step for index in range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)]


def curve_plot(
    curves: Sequence[Curve], *, title: str, x_label: str, y_label: str, dots: bool = False, level: float | None = None
) -> SafeString:
    """A plot of curves. `dots` marks each point, for a whole-numbered x. `level` is drawn across as a criterion."""
    xs, ys = [x for curve in curves for x in curve.x], [y for curve in curves for y in curve.y]
    across, up = _Axis(min(xs) - dots / 2, max(xs) + dots / 2, LEFT, RIGHT), _upright(max(*ys, level or 0))
    marks = [*_frame(up, x_label, y_label), *_feet(across, whole=dots)]
    if level is not None:
        marks.append(path((LEFT, up.at(level)), (RIGHT, up.at(level)), stroke=MUTED, stroke_dasharray="4 3"))
    lines = []
    for index, curve in enumerate(curves):
        corners = [(across.at(x), up.at(y)) for x, y in zip(curve.x, curve.y, strict=True)]
        marks.append(path(*corners, fill="none", stroke=INK, stroke_width=1.2, stroke_dasharray=DASHES[index % 4]))
        marks += [element("circle", cx=x, cy=y, r=2.2, fill=INK) for x, y in corners if dots]
        lines.append((curve.label, corners))
    if len(curves) > 1:
        marks += _labels(lines)
    return _image(marks, title, x_label, y_label)


def column_plot(columns: Curve, width: float, *, title: str, x_label: str, y_label: str) -> SafeString:
    """A plot of counts. Each column is centred on its x."""
    across = _Axis(min(columns.x) - width / 2, max(columns.x) + width / 2, LEFT, RIGHT)
    up = _upright(max(*columns.y, 3))
    marks = [*_frame(up, x_label, y_label), *_feet(across, whole=width >= 1)]
    for x, y in zip(columns.x, columns.y, strict=True):
        left, right = across.at(x - width / 2), across.at(x + width / 2)
        place = {"x": left, "y": up.at(y), "width": right - left, "height": BOTTOM - up.at(y)}
        marks.append(element("rect", **place, fill=COLUMN, stroke=INK, stroke_width=0.6))
    return _image(marks, title, x_label, y_label)


def _image(marks: Sequence[str], title: str, x_label: str, y_label: str) -> SafeString:
    return image(marks, title=title, description=f"{y_label} against {x_label.lower()}.", width=WIDTH, height=HEIGHT)


def _labels(lines: Sequence[tuple[str, Sequence[tuple[float, float]]]]) -> Iterator[str]:
    """Each sits on its own curve, as high as it can without covering another label."""
    taken: list[tuple[float, float, float]] = []
    for label, corners in lines:
        half = CHARACTER * len(label) / 2 + 2
        places = sorted((y, x) for x, y in corners if LEFT + half <= x <= RIGHT - half) or [corners[0][::-1]]
        free = (
            (y, x) for y, x in places if all(abs(x - at) > half + room or abs(y - up) > 13 for at, up, room in taken)
        )
        y, x = next(free, places[0])
        taken.append((x, y, half))
        yield element("rect", x=x - half, y=y - 6.5, width=2 * half, height=13, fill=PAPER)
        yield text(label, x, y, "middle", fill=INK)


def _step(span: float) -> float:
    """A round number that cuts the span into five parts at most."""
    magnitude = 10.0 ** math.floor(math.log10((span or 1) / 5))
    return next(each * magnitude for each in (1, 2, 5, 10) if span / (each * magnitude) <= 5)


def _upright(highest: float) -> _Axis:
    step = _step(highest)
    return _Axis(0, step * max(math.ceil(highest / step), 1), BOTTOM, TOP)


def _tick(value: float) -> str:
    return f"{value:.6g}".replace("-", "\N{MINUS SIGN}")


def _frame(up: _Axis, x_label: str, y_label: str) -> Iterator[str]:
    for tick in up.ticks():
        yield path((LEFT, up.at(tick)), (RIGHT, up.at(tick)), stroke=RULE if tick else MUTED, stroke_width=0.7)
        yield text(_tick(tick), LEFT - 5, up.at(tick), "end")
    yield text(Truncator(x_label).chars(38), (LEFT + RIGHT) / 2, HEIGHT - 10, "middle")
    yield element("g", text(y_label, -(TOP + BOTTOM) / 2, 8, "middle"), transform="rotate(-90)")


def _feet(across: _Axis, *, whole: bool) -> Iterator[str]:
    for tick in across.ticks(whole=whole):
        x = across.at(tick)
        yield path((x, BOTTOM), (x, BOTTOM + 4), stroke=MUTED)
        yield text(_tick(tick), x, BOTTOM + 13, "middle")
