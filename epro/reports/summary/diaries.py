"""A diary may have hundreds of entries, so it is summed up by month, with only the latest in full."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from dateutil.relativedelta import relativedelta

from epro.documents.charts import Point, Series, line_chart
from epro.reports.summary.answers import when_given, with_originals
from epro.reports.summary.charts import Chart, scale_of
from epro.reports.summary.history import History, Occasion
from epro.reports.summary.notes import cautions_of, notes_on
from epro.responses.models import Response
from epro.responses.results.presenters import ShownAnswer, ShownScore, shown_score, signed
from epro.web.dates import shown_date
from instruments.definition import Instrument, Score

MONTHS, LATEST = 12, 10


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


def diary_of(history: History, *, identify: bool) -> Diary:
    scores = [score for score in history.scores if not score.supplementary]
    finished = [each for each in history.occasions if each.completed_on]
    months = _months(history, finished, scores)
    return Diary(
        instrument=history.instrument,
        sentence=_sentence(finished, len(history.occasions) - len(finished)),
        cautions=list(cautions_of(history)),
        scores=scores,
        notes=notes_on(scores),
        months=months,
        charts=[chart for index, score in enumerate(scores) if (chart := _chart(score, index, months))],
        entries=entries_of(history.responses[::-1][:LATEST], scores, identify=identify),
        count=len(history.responses),
    )


def entries_of(responses: Sequence[Response], scores: Sequence[Score], *, identify: bool) -> list[DiaryEntry]:
    answers = with_originals(responses, identify=identify)
    return [
        DiaryEntry(
            response,
            when_given(response),
            [shown_score(response, score.id) for score in scores],
            answers[response.pk],
        )
        for response in responses
    ]


def _sentence(finished: Sequence[Occasion], unfinished: int) -> str:
    days = sorted(each.due_on for each in finished)
    if len(days) > 1:
        text = f"{len(days)} entries, from {shown_date(days[0])} to {shown_date(days[-1])}."
    else:
        text = f"One entry, on {shown_date(days[0])}." if days else "No finished entry."
    return f"{text} {unfinished} started and not finished." if unfinished else text


def _months(history: History, finished: Sequence[Occasion], scores: Sequence[Score]) -> list[Month]:
    """The last twelve up to the latest entry, with any that had none."""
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
    return Average(Point(value, signed(value, max(score.decimals, 1)).removeprefix("+")), len(values))


def _chart(score: Score, index: int, months: Sequence[Month]) -> Chart | None:
    points = [average.point if (average := month.averages[index]) else None for month in months]
    if not ((scale := scale_of(score)) and any(points)):
        return None
    title, labels = f"{score.title}: monthly {score.average}", [month.name for month in months]
    return Chart(title, line_chart(title=title, labels=labels, series=[Series(score.title, points)], scale=scale))
