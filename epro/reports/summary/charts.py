"""A chart for each main score, and for the items that a definition asks to have charted."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from epro.documents.charts import Band, Limit, Point, Reference, Scale, Series, line_chart
from epro.documents.charts.frame import round_step
from epro.documents.charts.gauge import gauge
from epro.reports.summary.history import History
from epro.responses.timeline.reasons import number_text
from epro.responses.timeline.tracks import Reading, Track
from instruments.definition import Score
from instruments.measures import Measure


@dataclass(frozen=True)
class Chart:
    title: str
    svg: str
    is_concerning: bool = False
    """Whether it shows something that needs attention."""


def charts_of(history: History) -> list[Chart]:
    """The charts, with the items' first. A single value is drawn as a gauge, and one with no range not at all."""
    scores = [[track] for score in history.watched if (track := history.track(score.id))]
    return [chart for tracks in [*charted_items(history), *scores] for chart in _charts(history, tracks)]


def charted_items(history: History) -> list[list[Track]]:
    """The tracks of the charted items, grouped so that those with one scale and one level share a chart."""
    groups: dict[object, list[Track]] = {}
    for key, measure in history.timeline.measures.items() if history.timeline else ():
        if measure.item and measure.rule.charted and (track := history.track(key)):
            groups.setdefault((measure.scale, measure.better, measure.rule.level), []).append(track)
    return list(groups.values())


def point_of(reading: Reading | None) -> Point | None:
    if reading is None or reading.number is None:
        return None
    return Point(reading.number, number_text(reading.measure, reading.number), is_concerning=reading.is_concerning)


def axis_for(tracks: Sequence[Track]) -> Scale | None:
    """The scale to draw these tracks on. It covers the bands and the data, which may be far short of the limit."""
    measure = tracks[0].measure
    values = [each.number for track in tracks for each in track.known if each.number is not None]
    low, high = min([*values, *(measure.usual_ends or ())]), max([*values, *(measure.usual_ends or ())])
    if low == high:
        return None
    if measure.ends is None or measure.ends != measure.usual_ends:
        step = round_step(high - low)
        low, high = (
            step * math.floor(low / step),
            min(step * math.ceil(high / step), (measure.ends or (0, math.inf))[1]),
        )
    scale = _scale(measure.score, low, high) if measure.score else Scale(low, high, measure.better)
    return replace(scale, limit=next(_limits(track.measure for track in tracks), None))


def scale_of(score: Score) -> Scale | None:
    """The score's whole range, shaded by its bands, or without any by its reference sample."""
    low, high = score.min, score.max
    return None if low is None or high is None or low >= high else _scale(score, low, high)


def _charts(history: History, tracks: Sequence[Track]) -> Iterator[Chart]:
    tracks = [track for track in tracks if any(map(point_of, track.known))]
    if not tracks or (scale := axis_for(tracks)) is None:
        return
    name, is_concerning = history.instrument.short_title, any(each.track in tracks for each in history.concerns)
    occasions = history.scored or history.occasions
    series = [
        Series(track.measure.title, [point_of(_comparable(track, track.at(each.response))) for each in occasions])
        for track in tracks
    ]
    if any(sum(map(bool, each.points)) > 1 for each in series):
        title, labels = ", ".join(each.name for each in series), [each.name for each in occasions]
        yield Chart(
            title, line_chart(title=f"{name}: {title}", labels=labels, series=series, scale=scale), is_concerning
        )
        return
    for each in series:
        for occasion, point in zip(occasions, each.points, strict=True):
            if point:
                title = f"{each.name} at {occasion.name}" if len(occasions) > 1 else each.name
                yield Chart(title, gauge(title=f"{name}: {title}", point=point, scale=scale), point.is_concerning)


def _comparable(track: Track, reading: Reading | None) -> Reading | None:
    """The reading, unless it was scored with another baseline than the latest: a line would show a false change."""
    return reading if reading and reading.baselines == track.known[-1].baselines else None


def _limits(measures: Iterable[Measure]) -> Iterator[Limit]:
    for measure in measures:
        if level := measure.rule.level:
            yield Limit(f"Concerning: {level}", level.edge)
        elif measure.better and (numbers := [n for n in map(measure.number, measure.rule.answers) if n is not None]):
            edge = min(numbers) if measure.better == "lower" else max(numbers)
            yield Limit(f"Concerning: {measure.title}, {number_text(measure, edge)}", edge)


def _scale(score: Score, low: float, high: float) -> Scale:
    bands = [
        Band(band.label, low if band.min is None else band.min, high if band.max is None else band.max)
        for band in score.bands
    ]
    sample = score.reference
    if bands or sample is None or sample.mean is None or sample.sd is None:
        return Scale(low, high, score.better, bands)
    return Scale(low, high, score.better, reference=Reference("Reference sample", sample.mean, sample.sd))
