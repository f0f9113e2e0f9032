"""Values over visits or over time."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

from django.utils.safestring import SafeString
from django.utils.text import Truncator

from epro.documents.charts.data import Point, Scale, Series
from epro.documents.charts.frame import LINE, SHADE, TOP, WIDTH, Frame, frame_of
from epro.documents.charts.svg import CHARACTER, DANGER, INK, MUTED, PAPER, element, image, number, path, text

# Series differ in dash and marker as well as colour; the cycles' lengths keep the pairs from repeating early.
COLOURS = ("#0b5c70", "#a34a00", "#5b3a8c", "#17663d")
DASHES = ("none", "7 4", "2 3", "9 3 2 3", "4 4")
CORNERS = (
    (),
    ((-4, -4), (4, -4), (4, 4), (-4, 4)),
    ((0, -6), (5.5, 4), (-5.5, 4)),
    ((0, -6), (6, 0), (0, 6), (-6, 0)),
)


def line_chart(*, title: str, labels: Sequence[str], series: Sequence[Series], scale: Scale) -> SafeString:
    if not labels or any(len(each.points) != len(labels) for each in series):
        raise ValueError("A chart needs at least one label, and in each series a point or a gap for every label.")
    if scale.low >= scale.high:
        raise ValueError("A chart's scale must run from low to high.")
    frame = frame_of(scale, labels)
    drawn = [frame.drawing]
    for index, each in enumerate(series):
        # Side by side, so that intervals do not hide one another.
        shift = (index - (len(series) - 1) / 2) * min(8, frame.spacing / (len(series) + 1))
        drawn += _series(frame, each, index, shift)
    if len(series) == 1:
        drawn += _values(frame, series[0])
    return _finished(frame, drawn, title, series, _description(labels, series, scale))


def time_chart(*, title: str, days: Sequence[date], series: Sequence[Series], scale: Scale) -> SafeString:
    """A dot for each value, placed by its day. The dots are not joined, as nothing is known of the days between."""
    first, span = min(days), (max(days) - min(days)).days
    marked = [first + timedelta(days=span * step // 3) for step in range(4)] if span > 2 else sorted({first, max(days)})
    frame = frame_of(scale, [f"{day.day} {day:%b %Y}" for day in marked])
    left, width = frame.x(0), frame.x(len(marked) - 1) - frame.x(0)
    drawn = [frame.drawing]
    for index, each in enumerate(series):
        for day, point in zip(days, each.points, strict=True):
            if point:
                x, y = left + width * (day - first).days / (span or 1), frame.y(point.value)
                y += 5 * (index - (len(series) - 1) / 2)  # so that equal values do not hide one another
                drawn += [_marker(index, x, y), *[ring(x, y)] * point.is_concerning]
    labels = [f"{day.day} {day:%b %Y}" for day in days]
    return _finished(frame, drawn, title, series, _description(labels, series, scale))


def ring(x: float, y: float) -> str:
    """The mark around a concerning value."""
    return element("circle", cx=x, cy=y, r=8, fill="none", stroke=DANGER, stroke_width=1.8)


def _finished(frame: Frame, drawn: list[str], title: str, series: Sequence[Series], description: str) -> SafeString:
    legend = list(_legend(frame.scale, series))
    for row, (sample, name) in enumerate(legend):
        caption = text(Truncator(name).chars(int((WIDTH - frame.left - 30) / CHARACTER)), 30, 0, font_size=12)
        place = f"translate({number(frame.left)} {number(frame.height + (LINE + 2) * (row + 0.5))})"
        drawn.append(element("g", *sample, caption, transform=place))
    height = frame.height + (LINE + 2) * len(legend)
    return image(drawn, title=title, description=description, width=WIDTH, height=height)


def _series(frame: Frame, series: Series, index: int, shift: float) -> Iterator[str]:
    places = [(frame.x(at) + shift, frame.y(each.value)) if each else None for at, each in enumerate(series.points)]
    yield from (_stroke(index, start, end) for start, end in pairwise(places) if start and end)
    for point, place in zip(series.points, places, strict=True):
        if point and place:
            if point.interval:
                x, (low, high) = place[0], map(frame.y, point.interval)
                corners = (x - 3, low), (x + 3, low), (x, low), (x, high), (x - 3, high), (x + 3, high)
                yield path(*corners, fill="none", stroke=COLOURS[index % len(COLOURS)], stroke_width=1.2)
            yield _marker(index, *place)
            if point.is_concerning:
                yield ring(*place)


def _stroke(index: int, start: tuple[float, float], end: tuple[float, float]) -> str:
    colour, dash = COLOURS[index % len(COLOURS)], DASHES[index % len(DASHES)]
    return path(start, end, stroke=colour, stroke_width=2, stroke_dasharray=dash)


def _marker(index: int, x: float, y: float) -> str:
    colour = COLOURS[index % len(COLOURS)]
    if corners := CORNERS[index % len(CORNERS)]:
        return path(*((x + across, y + down) for across, down in corners), fill=colour)
    return element("circle", cx=x, cy=y, r=4.5, fill=colour, stroke=PAPER)


def _values(frame: Frame, series: Series) -> Iterator[str]:
    """Each point's figure, or only the first and last where they would collide."""
    points = [(at, point) for at, point in enumerate(series.points) if point]
    if any((len(point.text) + 1) * CHARACTER > frame.spacing for _, point in points):
        points = points[:1] + points[-1:] if points[-1][0] - points[0][0] > 2 else points[-1:]
    for at, point in points:
        y, half = frame.y(point.value), len(point.text) * CHARACTER / 2 + 1
        beside = half + 3 if point.interval else 0  # clear of the interval's line
        x = min(max(frame.x(at) + beside, frame.left + half), frame.right - half)
        yield text(point.text, x, y + 17 if y < TOP + 19 else y - 17, "middle", fill=INK, font_weight="bold")


def _legend(scale: Scale, series: Sequence[Series]) -> Iterator[tuple[list[str], str]]:
    if len(series) > 1:
        for index, each in enumerate(series):
            yield [_stroke(index, (0, 0), (24, 0)), _marker(index, 12, 0)], each.name
    if scale.limit:
        edge = path((0, 0), (24, 0), stroke=DANGER, stroke_width=1.2, stroke_dasharray="5 3")
        yield [edge, ring(12, 0)], scale.limit.label
    if scale.reference:
        shade = element("rect", y=-6, width=24, height=12, fill=SHADE)
        mean = path((0, 0), (24, 0), stroke=MUTED, stroke_dasharray="2 3")
        yield [shade, mean], f"{scale.reference.label}: mean ± 1 SD"


def _description(labels: Sequence[str], series: Sequence[Series], scale: Scale) -> str:
    better = f"; {scale.better} is better" if scale.better else ""
    sentences = [f"Scale from {number(scale.low)} to {number(scale.high)}{better}."]
    for each in series:
        values = "; ".join(f"{label}: {_spoken(point)}" for label, point in zip(labels, each.points, strict=True))
        sentences.append(f"{each.name}. {values}." if len(series) > 1 else f"{values}.")
    sentences += (f"{band.label}: {number(band.low)} to {number(band.high)}." for band in scale.bands)
    if scale.limit:
        sentences.append(f"{scale.limit.label}.")
    if reference := scale.reference:
        sentences.append(f"{reference.label}: mean {number(reference.mean)}, SD {number(reference.sd)}.")
    return " ".join(sentences)


def _spoken(point: Point | None) -> str:
    if point is None:
        return "no value"
    if point.is_concerning:
        return f"{point.text} (concerning)"
    return f"{point.text} ({' to '.join(map(number, point.interval))})" if point.interval else point.text
