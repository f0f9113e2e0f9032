"""One score's chart, and the table that holds the same figures."""

from collections.abc import Mapping
from dataclasses import dataclass

from epro.documents.charts import Point, Scale, Series, line_chart
from epro.reports.results.averages import mean_of, median_of
from epro.reports.results.samples import Occasion, Sample, Samples
from epro.reports.summary.charts import scale_of
from epro.responses.results.presenters import shown_range
from epro.responses.timeline.change import signed
from instruments.definition import Band, Score
from instruments.rounding import display

NONE = "—"


@dataclass(frozen=True)
class Row:
    arm: str
    n: int
    point: Point | None
    interval: str
    shares: list[str]


@dataclass(frozen=True)
class Figure:
    score: Score
    range: str
    svg: str
    bands: tuple[Band, ...]
    occasions: list[tuple[str, list[Row]]]


def figure_of(
    title: str, score: Score, samples: Samples, occasions: Mapping[Occasion, str], arms: Mapping[int | None, str]
) -> Figure:
    """A score's chart and table, from the first occasion with a score to the last. One between with none is a gap."""
    answered = {occasion for occasion, _ in samples}
    places = [at for at, occasion in enumerate(occasions) if occasion in answered]
    shown = list(occasions.items())[places[0] : places[-1] + 1]
    bands = score.bands if score.average == "median" else ()
    table = [
        (label, [_row(score, bands, name, samples.get((occasion, arm), Sample())) for arm, name in arms.items()])
        for occasion, label in shown
    ]
    series = [Series(name, [rows[at].point for _, rows in table]) for at, name in enumerate(arms.values())]
    svg = line_chart(
        title=f"{title}: {score.title}, {score.average}",
        labels=[label for _, label in shown],
        series=series,
        scale=scale_of(score) or _scale_around(score, series),
    )
    return Figure(score, shown_range(score), svg, bands, table)


def _row(score: Score, bands: tuple[Band, ...], arm: str, sample: Sample) -> Row:
    n, banded = len(sample.values), sample.bands.total()
    counts = [sample.bands[band.id] for band in bands]
    shares = [f"{count} ({display(100 * count / banded, 0)}%)" if banded else NONE for count in counts]
    if not n:
        return Row(arm, n, None, NONE, shares)
    value, interval = (median_of if score.average == "median" else mean_of)(sample.values)
    # An average of whole numbers needs a decimal. The chart takes the interval as the table rounds it.
    decimals = max(score.decimals, 1)
    low, high = (float(display(round(end, 9), decimals)) for end in interval or (value, value))
    text, *ends = (signed(round(each, 9), decimals).removeprefix("+") for each in (value, low, high))
    if interval is None:
        return Row(arm, n, Point(value, text), NONE, shares)
    return Row(arm, n, Point(value, text, (low, high)), " to ".join(ends), shares)


def _scale_around(score: Score, series: list[Series]) -> Scale:
    """A scale that holds the points, for a formula that states no range."""
    points = [point for each in series for point in each.points if point]
    values = [0, *(end for point in points for end in point.interval or (point.value,))]
    return Scale(min(values), max(*values, min(values) + 1), score.better)
