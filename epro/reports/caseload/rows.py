"""What each row of the caseload says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from epro.documents.charts import Point
from epro.documents.charts.spark import spark_line
from epro.responses.models import Alert
from epro.responses.results.caseload import Reading, ScoreHistory, score_histories_of
from epro.responses.results.presenters import signed
from epro.studies.models import Participant, Visit

TREND_POINTS = 12


@dataclass(frozen=True)
class Latest:
    title: str
    text: str
    band: str
    trend: str
    is_worsening: bool


@dataclass(frozen=True)
class Row:
    participant: Participant
    alerts: list[Alert]
    worsening: list[str]
    otherwise: str
    """What to say when there is no alert and nothing is worsening."""
    scores: list[tuple[str, list[Latest]]]
    """By instrument."""
    answered_on: date | None
    on_stand_in: set[str]
    """The instruments that were answered in stand-in wording."""


def rows_of(ids: Sequence[int]) -> list[Row]:
    participants = Participant.objects.select_related("study", "site", "contact").in_bulk(ids)
    histories = score_histories_of(ids)
    firsts = {history.first.visit_id for each in histories.values() for history in each if history.first.visit_id}
    visits = {visit.pk: visit.name for visit in Visit.objects.filter(pk__in=firsts).select_related("timepoint")}
    alerts = list(Alert.objects.open().filter(participant__in=ids))
    return [
        Row(
            participants[pk],
            [alert for alert in alerts if alert.participant_id == pk],
            [_why(history, visits) for history in histories[pk] if history.is_worsening],
            _otherwise(histories[pk]),
            [
                (title, [_latest(history) for history in group])
                for title, group in groupby(histories[pk], lambda history: history.instrument.short_title)
            ],
            max((history.latest.day for history in histories[pk]), default=None),
            {
                each.instrument.short_title
                for each in histories[pk]
                if "stand-in" in (each.first.wording, each.latest.wording)
            },
        )
        for pk in ids
    ]


def _why(history: ScoreHistory, visits: dict[int, str]) -> str:
    first, latest = history.first, history.latest
    since = visits[first.visit_id] if first.visit_id else "the first entry"
    grounds = []
    if history.changed_band:
        grounds.append(f"from {_band(history, first)} to {_band(history, latest)}")
    if history.change and history.change.beyond_error:
        grounds.append("beyond measurement error")
    amount = history.change.text if history.change else ""
    title = " ".join(dict.fromkeys([history.instrument.short_title, history.score.title]))
    return f"{title}: {amount} since {since}, {', '.join(grounds)}"


def _otherwise(histories: Sequence[ScoreHistory]) -> str:
    """Never "stable": for many scores nobody knows how large a change must be to be real."""
    changes = [history.change for history in histories if history.change]
    worse = [change for change in changes if change.direction == "worse"]
    if not changes:
        return "One score so far" if histories else "No scores yet"
    if any(change.beyond_error is None for change in worse):
        return "A score is worse; its measurement error is not known"
    return "Worse only within measurement error" if worse else "No score is worse"


def _latest(history: ScoreHistory) -> Latest:
    score = history.score
    points = [Point(each.value, signed(each.value, score.decimals).removeprefix("+")) for each in history.readings]
    points = points[-TREND_POINTS:]
    low = min(point.value for point in points) if score.min is None else score.min
    high = max(point.value for point in points) if score.max is None else score.max
    title = f"{score.title} over time" + (f"; {score.better} is better" if score.better else "")
    trend = spark_line(title, points, low, high) if len(points) > 1 else ""
    return Latest(score.title, points[-1].text, _band(history, history.latest), trend, history.is_worsening)


def _band(history: ScoreHistory, reading: Reading) -> str:
    return next((band.label for band in history.score.bands if band.id == reading.band), reading.band)
