"""One value on its scale, for a score that has no history to draw."""

from django.utils.safestring import SafeString

from epro.documents.charts.data import Point, Scale
from epro.documents.charts.frame import SHADE, WIDTH
from epro.documents.charts.line import COLOURS, ring
from epro.documents.charts.svg import CHARACTER, DANGER, INK, MUTED, PAPER, element, image, number, path, text

HEIGHT, MARGIN, MIDDLE = 58, 12, 29
TINT = "#f6cfca"


def gauge(*, title: str, point: Point, scale: Scale) -> SafeString:
    def x(value: float) -> float:
        return MARGIN + (WIDTH - 2 * MARGIN) * min(max((value - scale.low) / (scale.high - scale.low), 0), 1)

    def bar(start: float, end: float, fill: str) -> str:
        return element("rect", x=x(start), y=MIDDLE - 5, width=x(end) - x(start), height=10, fill=fill)

    def across(value: float, reach: float, **style: str | float) -> str:
        return path((x(value), MIDDLE - reach), (x(value), MIDDLE + reach), **style)

    shapes = [bar(scale.low, scale.high, SHADE)]
    if limit := scale.limit:
        stretch = (scale.low, limit.value) if scale.better == "higher" else (limit.value, scale.high)
        shapes += [bar(*stretch, TINT), across(limit.value, 9, stroke=DANGER, stroke_width=1.5)]
        shapes.append(text(limit.label, WIDTH / 2, MIDDLE + 20, "middle", font_size=11))
    shapes += (across(band.low, 5, stroke=MUTED, stroke_width=0.6) for band in scale.bands if band.low > scale.low)
    low, high = {"higher": (" worse", "better "), "lower": (" better", "worse ")}.get(scale.better or "", ("", ""))
    shapes.append(text(f"{number(scale.low)}{low}", 2, MIDDLE + 20, font_size=11))
    shapes.append(text(f"{high}{number(scale.high)}", WIDTH - 2, MIDDLE + 20, "end", font_size=11))
    shapes.append(element("circle", cx=x(point.value), cy=MIDDLE, r=5.5, fill=COLOURS[0], stroke=PAPER))
    if point.is_concerning:
        shapes.append(ring(x(point.value), MIDDLE))
    half = len(point.text) * CHARACTER / 2 + 2
    above = min(max(x(point.value), half), WIDTH - half)
    shapes.append(text(point.text, above, MIDDLE - 19, "middle", fill=INK, font_weight="bold"))
    better = f"; {scale.better} is better" if scale.better else ""
    value = point.text + " (concerning)" * point.is_concerning
    description = f"{value}, on a scale from {number(scale.low)} to {number(scale.high)}{better}."
    return image(shapes, title=title, description=description, width=WIDTH, height=HEIGHT)
