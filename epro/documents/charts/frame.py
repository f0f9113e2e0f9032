"""A chart's background: its scale, its shading and the labels along its foot."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from django.utils.text import Truncator

from epro.documents.charts.data import Scale
from epro.documents.charts.svg import CHARACTER, DANGER, INK, MUTED, RULE, element, joined, number, path, text

WIDTH, TOP, BOTTOM, LINE = 320, 26, 136, 15
BAND_LABEL, BAND_CHARACTER = 23, 6.1
SHADE = "#dfe9ec"


@dataclass(frozen=True)
class Frame:
    scale: Scale
    labels: Sequence[str]

    @cached_property
    def ticks(self) -> list[float]:
        """The ticks are both ends, and round numbers that do not crowd them."""
        low, high = self.scale.low, self.scale.high
        step = round_step(high - low)
        inner = (index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1))
        return [low, *(tick for tick in inner if min(tick - low, high - tick) > (high - low) / 8), high]

    @cached_property
    def left(self) -> float:
        return 10 + CHARACTER * max(len(number(tick)) for tick in self.ticks)

    @cached_property
    def right(self) -> float:
        longest = max((len(band.label) for band in self.scale.bands), default=0)
        return WIDTH - (12 + BAND_CHARACTER * min(longest, BAND_LABEL) if longest else 2)

    @property
    def spacing(self) -> float:
        return (self.right - self.left) / len(self.labels)

    def x(self, index: int) -> float:
        return self.left + self.spacing * (index + 0.5)

    def y(self, value: float) -> float:
        """An interval or a reference sample may run past the scale; it is drawn to the edge."""
        share = (value - self.scale.low) / (self.scale.high - self.scale.low)
        return BOTTOM - (BOTTOM - TOP) * min(max(share, 0), 1)

    @cached_property
    def drawing(self) -> str:
        return joined(self._parts())

    def _parts(self) -> Iterator[str]:
        yield from self._bands()
        if reference := self.scale.reference:
            yield self._strip(reference.mean - reference.sd, reference.mean + reference.sd, SHADE)
        # Grid lines among bands would be read as their edges.
        ruled = (self.scale.low, self.scale.high) if self.scale.bands else self.ticks
        yield self._rules(*ruled, stroke=RULE, stroke_width=0.7)
        yield from (text(number(tick), self.left - 5, self.y(tick), "end") for tick in self.ticks)
        if reference:
            yield self._rules(reference.mean, stroke=MUTED, stroke_dasharray="2 3")
        if limit := self.scale.limit:
            yield self._rules(limit.value, stroke=DANGER, stroke_width=1.2, stroke_dasharray="5 3")
        if better := self.scale.better:
            tip, base = (3, 12) if better == "higher" else (12, 3)
            yield path((self.left, base), (self.left + 5, tip), (self.left + 10, base), fill=INK)
            yield text(f"{better.capitalize()} is better", self.left + 15, 8)
        for index, lines in self._foot.items():
            half = max(map(len, lines), default=0) * CHARACTER / 2
            x = min(max(self.x(index), half), WIDTH - half)
            yield path((self.x(index), BOTTOM), (self.x(index), BOTTOM + 4), stroke=MUTED)
            yield from (text(line, x, BOTTOM + LINE * row, "middle") for row, line in enumerate(lines, 1))

    @property
    def height(self) -> float:
        return BOTTOM + LINE * (max(map(len, self._foot.values())) + 0.6)

    @cached_property
    def _foot(self) -> dict[int, list[str]]:
        """The names under the axis. With many visits, every second or third is named, counting back from the latest."""
        stride = math.ceil(60 / self.spacing)
        room = int(self.spacing * stride / CHARACTER)
        named = range(len(self.labels) - 1, -1, -stride)
        return {i: textwrap.wrap(self.labels[i], room, max_lines=2, placeholder="…") for i in reversed(named)}

    def _bands(self) -> Iterator[str]:
        bands = sorted(self.scale.bands, key=lambda band: (band.low, band.high))
        floor: float = BOTTOM
        for index, band in enumerate(bands):
            worse = len(bands) - 1 - index if self.scale.better == "higher" else index
            grey = 255 - round(32 * worse / max(len(bands) - 1, 1))
            yield self._strip(band.low, band.high, f"#{grey:02x}{grey:02x}{grey:02x}")
            yield self._rules(band.low, stroke=MUTED, stroke_width=0.4)
            # A thin band's label is pushed up, clear of the one below.
            y = min(self.y((band.low + band.high) / 2), floor)
            floor = y - 12
            yield text(Truncator(band.label).chars(BAND_LABEL), self.right + 5, y, font_size=11)

    def _strip(self, low: float, high: float, fill: str) -> str:
        top, width = self.y(high), self.right - self.left
        return element("rect", x=self.left, y=top, width=width, height=self.y(low) - top, fill=fill)

    def _rules(self, *values: float, **attributes: str | float) -> str:
        lines = (f"M{number(self.left)} {number(self.y(value))}H{number(self.right)}" for value in values)
        return element("path", d="".join(lines), **attributes)


def round_step(span: float) -> float:
    """The smallest round number that cuts the span into at most five."""
    magnitude = 10.0 ** math.floor(math.log10(span / 5))
    return next(each * magnitude for each in (1, 2, 5, 10) if span / (each * magnitude) <= 5)


def frame_of(scale: Scale, labels: Sequence[str]) -> Frame:
    """A study's participants share their scales and visits, so each background is drawn once."""
    return _kept(replace(scale, bands=tuple(scale.bands)), tuple(labels))


_kept = lru_cache(maxsize=256)(Frame)
