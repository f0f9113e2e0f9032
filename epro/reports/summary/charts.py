"""A chart for each headline score."""

from dataclasses import dataclass

from epro.documents.charts import Band, Point, Reference, Scale, Series, line_chart
from epro.reports.summary.history import History
from instruments.definition import Score


@dataclass(frozen=True)
class Chart:
    title: str
    svg: str


def charts_of(history: History) -> list[Chart]:
    """None for a score with no value yet, or with no range to draw it on."""
    charts = []
    labels = [occasion.name for occasion in history.scored]
    for score in history.headlines:
        points = [
            None if (value := history.comparable(each, score)) is None else Point(value, each.score(score.id).text)
            for each in history.scored
        ]
        if (scale := scale_of(score)) and any(points):
            title = f"{history.instrument.short_title}: {score.title}"
            svg = line_chart(title=title, labels=labels, series=[Series(score.title, points)], scale=scale)
            charts.append(Chart(score.title, svg))
    return charts


def scale_of(score: Score) -> Scale | None:
    """Shaded by its bands, or without any by its reference sample."""
    low, high, sample = score.min, score.max, score.reference
    if low is None or high is None or low >= high:
        return None
    bands = [
        Band(band.label, low if band.min is None else band.min, high if band.max is None else band.max)
        for band in score.bands
    ]
    if bands or sample is None or sample.mean is None or sample.sd is None:
        return Scale(low, high, score.better, bands)
    return Scale(low, high, score.better, reference=Reference("Reference sample", sample.mean, sample.sd))
