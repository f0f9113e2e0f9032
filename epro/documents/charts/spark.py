"""A trend line small enough for a table's row."""

from collections.abc import Sequence

from django.utils.safestring import SafeString

from epro.documents.charts.data import Point
from epro.documents.charts.frame import SHADE
from epro.documents.charts.line import COLOURS
from epro.documents.charts.svg import element, image, path

WIDTH, HEIGHT, MARGIN = 72, 28, 4


def spark_line(title: str, points: Sequence[Point], low: float, high: float) -> SafeString:
    """The line is in a box that runs from `low` to `high`, evenly spaced, with a dot on the latest."""
    if len(points) < 2:
        raise ValueError("A trend line needs at least two points.")
    step = (WIDTH - 2 * MARGIN) / (len(points) - 1)
    shares = [min(max((point.value - low) / (high - low), 0), 1) if high > low else 0.5 for point in points]
    places = [(MARGIN + step * at, HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * share) for at, share in enumerate(shares)]
    shapes = [
        element("rect", y=MARGIN - 2, width=WIDTH, height=HEIGHT - 2 * (MARGIN - 2), rx=3, fill=SHADE),
        path(*places, fill="none", stroke=COLOURS[0], stroke_width=1.8, stroke_linejoin="round"),
        element("circle", cx=places[-1][0], cy=places[-1][1], r=3, fill=COLOURS[0]),
    ]
    return image(shapes, title=title, description=", ".join(point.text for point in points), width=WIDTH, height=HEIGHT)
