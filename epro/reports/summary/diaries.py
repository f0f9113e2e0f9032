"""A diary may have hundreds of entries, so it is summed up by month, with only the latest in full."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from dateutil.relativedelta import relativedelta

from epro.documents.charts import Point, Series
from epro.documents.charts.line import time_chart
from epro.reports.summary.answers import when_given, with_originals
from epro.reports.summary.charts import Chart, axis_for, charted_items, point_of
from epro.reports.summary.history import History, Occasion
from epro.reports.summary.notes import cautions_of, notes_on
from epro.responses.models import Response
from epro.responses.results.presenters import (
    ShownAnswer,
    ShownScore,
    shown_range,
    shown_score,
    shown_texts,
    with_own_scale,
)
from epro.responses.timeline.change import signed
from epro.web.dates import shown_date
from instruments.attention_texts import level_text
from instruments.definition import Instrument, Score
from instruments.rounding import display

MONTHS, LATEST, CHARTED = 12, 10, 60


@dataclass(frozen=True)
class Average:
    point: Point
    count: int


@dataclass(frozen=True)
class Month:
    name: str
    entries: int
    averages: list[Average | None]


@dataclass(frozen=True)
class DiaryEntry:
    response: Response
    when: str
    scores: list[ShownScore]
    answers: list[ShownAnswer]
    texts: Sequence[tuple[str, ShownScore]] = ()


@dataclass(frozen=True, kw_only=True)
class Diary:
    instrument: Instrument
    sentence: str
    cautions: list[str]
    scores: list[Score]
    notes: list[tuple[str, str]]
    months: list[Month]
    charts: list[Chart]
    entries: list[DiaryEntry]
    count: int
    figures: Sequence[tuple[str, str]] = ()
    """Each score or rule over all the entries, such as the share of attacks that were relieved."""


def diary_of(history: History, *, identify: bool) -> Diary:
    scores = [score for score in history.scores if not score.supplementary]
    finished = [each for each in history.occasions if each.completed_on]
    months = _months(history, finished, scores)
    return Diary(
        instrument=history.instrument,
        sentence=_sentence(finished, len(history.occasions) - len(finished)),
        cautions=[*cautions_of(history, identify=identify), *_left_out(history, scores)],
        scores=scores,
        notes=notes_on(scores),
        months=months,
        charts=list(_charts(history)),
        figures=list(_figures(history)),
        entries=entries_of(history.responses[::-1][:LATEST], scores, identify=identify),
        count=len(history.responses),
    )


def entries_of(responses: Sequence[Response], scores: Sequence[Score], *, identify: bool) -> list[DiaryEntry]:
    answers = with_originals(responses, identify=identify)
    return [
        DiaryEntry(
            response,
            when_given(response),
            [with_own_scale(shown_score(response, score.id), response, score) for score in scores],
            answers[response.pk],
            [
                (response.definition.scores[key].title, each)
                for key, each in shown_texts(response, identify=identify).items()
            ],
        )
        for response in responses
    ]


def _left_out(history: History, scores: Sequence[Score]) -> Iterator[str]:
    for score in scores:
        scored = (each for each in history.occasions if each.score(score.id).is_scored)
        if count := sum(history.reading(each, score.id) is None for each in scored):
            entries = "1 entry" if count == 1 else f"{count} entries"
            yield f"The figures and chart for {score.title} leave out {entries} on an earlier version's scale."


def _sentence(finished: Sequence[Occasion], unfinished: int) -> str:
    days = sorted(each.due_on for each in finished)
    if len(days) > 1:
        text = f"{len(days)} entries, from {shown_date(days[0])} to {shown_date(days[-1])}."
    else:
        text = f"One entry, on {shown_date(days[0])}." if days else "No finished entry."
    return f"{text} {unfinished} started and not finished." if unfinished else text


def _months(history: History, finished: Sequence[Occasion], scores: Sequence[Score]) -> list[Month]:
    """The last twelve months up to the latest entry, with any that had none."""
    by_month: dict[date, list[Occasion]] = {}
    for each in finished:
        by_month.setdefault(each.due_on.replace(day=1), []).append(each)
    starts = [max(by_month) - relativedelta(months=back) for back in reversed(range(MONTHS))] if by_month else []
    return [_month(history, start, by_month, scores) for start in starts if start >= min(by_month)]


def _month(history: History, start: date, by_month: Mapping[date, list[Occasion]], scores: Sequence[Score]) -> Month:
    entries = by_month.get(start, [])
    averages = [
        _average(score, [value for each in entries if (value := history.comparable(each, score)) is not None])
        for score in scores
    ]
    return Month(f"{start:%b %Y}", len(entries), averages)


def _average(score: Score, values: Sequence[float]) -> Average | None:
    if not values:
        return None
    value = statistics.median(values) if score.average == "median" else statistics.fmean(values)
    if _is_yes_or_no(score, values):
        return Average(Point(statistics.fmean(values), _percent(sum(values), len(values))), len(values))
    return Average(Point(value, signed(value, max(score.decimals, 1)).removeprefix("+")), len(values))


def _is_yes_or_no(score: Score, values: Sequence[float]) -> bool:
    return (score.min, score.max, score.decimals) == (0, 1, 0) and set(values) <= {0, 1}


def _percent(part: float, whole: int) -> str:
    return f"{display(100 * part / whole, 0)}%"


def _figures(history: History) -> Iterator[tuple[str, str]]:
    timeline = history.timeline
    for track in timeline.tracks(timeline.measures) if timeline else ():
        measure, score, values = track.measure, track.measure.score, [each.value for each in track.known]
        entries = f"{len(values)} {'entry' if len(values) == 1 else 'entries'}"
        if score and not score.supplementary and (average := _average(score, values)):
            if _is_yes_or_no(score, values):
                yield score.title, f"{int(sum(values))} of {entries} with a score ({average.point.text})"
            else:
                scale = f" ({shown_range(score)})" if shown_range(score) else ""
                yield score.title, f"{score.average} {average.point.text} over {entries}{scale}"
        if values and level_text(measure):
            count = sum(each.is_concerning for each in track.known)
            yield f"{measure.title}, {level_text(measure)}", f"{count} of {entries} ({_percent(count, len(values))})"


def _charts(history: History) -> Iterator[Chart]:
    """A chart over time of the latest entries, for the charted items and for each headline score."""
    if (timeline := history.timeline) is None:
        return
    entries = [(each, each.completed_on) for each in timeline.responses[-CHARTED:] if each.completed_on]
    for tracks in [*charted_items(history), *([track] for track in timeline.headlines)]:
        series = [Series(track.measure.title, [point_of(track.at(each)) for each, _ in entries]) for track in tracks]
        if any(sum(map(bool, each.points)) > 1 for each in series) and (scale := axis_for(tracks)):
            title = ", ".join(each.name for each in series)
            yield Chart(title, time_chart(title=title, days=[day for _, day in entries], series=series, scale=scale))
