"""Two values on one short scale, small enough for a table's cell."""

from django.utils.safestring import SafeString

from epro.documents.charts.data import Scale
from epro.documents.charts.svg import INK, PAPER, RULE, element, image, number, path

WIDTH, HEIGHT, MARGIN = 120, 18, 9


def gap_chart(*, title: str, ring: float, dot: float, scale: Scale) -> SafeString:
    """A ring and a dot on one line. Where the two are equal, the dot sits within the ring."""
    y = HEIGHT / 2

    def x(value: float) -> float:
        return MARGIN + (WIDTH - 2 * MARGIN) * (value - scale.low) / (scale.high - scale.low)

    shapes = [
        path((x(scale.low), y), (x(scale.high), y), stroke=RULE, stroke_width=1.5),
        path((x(ring), y), (x(dot), y), stroke=INK, stroke_width=2),
        element("circle", cx=x(ring), cy=y, r=7, fill=PAPER, stroke=INK, stroke_width=1.2),
        element("circle", cx=x(dot), cy=y, r=4.5, fill=INK),
    ]
    description = f"From {number(ring)} to {number(dot)}, on a scale from {number(scale.low)} to {number(scale.high)}."
    return image(shapes, title=title, description=description, width=WIDTH, height=HEIGHT)
