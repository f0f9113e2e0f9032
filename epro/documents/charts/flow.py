"""A whole, and the branches that it divides into."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from epro.documents.charts.frame import SHADE, WIDTH
from epro.documents.charts.svg import INK, MUTED, PAPER, element, image, path, text

BOX, STEP, STEM, INDENT, PADDING = 30, 38, 14, 32, 9


@dataclass(frozen=True)
class Branch:
    label: str
    count: int


def flow_chart(title: str, whole: str, branches: Sequence[Branch]) -> SafeString:
    """Each branch's box is shaded in proportion to its share."""
    total = sum(branch.count for branch in branches)
    shapes: list[str] = [element("rect", x=0, y=0, width=WIDTH, height=BOX, rx=3, fill=INK)]
    shapes += _words(Branch(whole, total), 0, 0, PAPER)
    for row, branch in enumerate(branches, 1):
        shapes += _branch(branch, row * STEP, branch.count / total if total else 0)
    description = "; ".join(f"{each.label}: {each.count}" for each in [Branch(whole, total), *branches])
    return image(shapes, title=title, description=description, width=WIDTH, height=STEP * len(branches) + BOX + 1)


def _branch(branch: Branch, top: float, share: float) -> Iterator[str]:
    middle, width = top + BOX / 2, WIDTH - INDENT - 1
    yield path((STEM, max(middle - STEP, BOX)), (STEM, middle), (INDENT, middle), stroke=MUTED, fill="none")
    yield element("rect", x=INDENT, y=top, width=width * share, height=BOX, rx=3, fill=SHADE)
    yield element("rect", x=INDENT, y=top, width=width, height=BOX, rx=3, fill="none", stroke=MUTED)
    yield from _words(branch, INDENT, top, INK)


def _words(branch: Branch, left: float, top: float, colour: str) -> Iterator[str]:
    yield text(branch.label, left + PADDING, top + BOX / 2, fill=colour)
    yield text(f"{branch.count:,}", WIDTH - PADDING, top + BOX / 2, "end", fill=colour, font_weight=600)
