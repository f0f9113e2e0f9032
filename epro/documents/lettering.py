"""A chart's labels in a PDF, each drawn as one run of text.

WeasyPrint lays SVG text out a letter at a time, which is slow and leaves Arabic and Hindi unjoined. This leans on its
internals, so pyproject.toml holds it to one major version.
"""

import re
from functools import lru_cache
from math import inf
from typing import Any

from weasyprint.css.properties import INITIAL_VALUES
from weasyprint.draw.text import draw_emojis, draw_first_line
from weasyprint.matrix import Matrix
from weasyprint.svg import TAGS
from weasyprint.svg.text import Style, TextBox
from weasyprint.svg.utils import color
from weasyprint.text.line_break import split_first_line

NOT_IN_XML = re.compile(r"[\x00-\x1f\ufffe\uffff]")
SHARE_BEFORE_ANCHOR = {"start": 0, "middle": 0.5, "end": 1}


def with_labels(chart: str) -> str:
    """The chart with its texts as labels. It suits what `charts.svg.text` writes: one line, place and plain colour."""
    return NOT_IN_XML.sub(" ", chart).replace("<text ", "<label ").replace("</text>", "</label>")


def _draw_label(svg: Any, node: Any, font_size: float) -> None:
    words, bold = " ".join((node.text or "").split()), node.get("font-weight") == "bold"
    line, width = _shaped(words, node.get("font-family", "sans-serif"), bold, font_size, svg.font_config)
    x, y = svg.point(node.get("x"), node.get("y"), font_size)
    x -= width * SHARE_BEFORE_ANCHOR[node.get("text-anchor", "start")]
    svg.stream.set_color(color(node.get("fill", "black")))
    svg.stream.begin_text()
    emojis = draw_first_line(svg.stream, line, "none", "none", Matrix(d=-1, e=x, f=y))
    svg.stream.end_text()
    draw_emojis(svg.stream, line.style, x, y, emojis)


@lru_cache(maxsize=256)
def _shaped(words: str, family: str, bold: bool, size: float, fonts: Any) -> tuple[Any, float]:
    """A label's shaped line and its width, cached as most labels, such as an axis's, are the same on every chart."""
    style = Style(INITIAL_VALUES, font_family=family.split(","), font_weight=700 if bold else 400, font_size=size)
    style.font_config = fonts
    layout, _, _, width, _, baseline = split_first_line(words, style, None, inf, 0)
    layout.reactivate(style)
    line = TextBox(layout, style)
    line.baseline = baseline
    return line, width


TAGS["label"] = _draw_label
