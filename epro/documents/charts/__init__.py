"""Charts as inline SVG, the same on a page and in a PDF."""

from epro.documents.charts.data import Band, Limit, Point, Reference, Scale, Series
from epro.documents.charts.line import line_chart

__all__ = ["Band", "Limit", "Point", "Reference", "Scale", "Series", "line_chart"]
