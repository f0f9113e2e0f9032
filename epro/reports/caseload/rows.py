"""What each row of the caseload says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from epro.documents.charts import Point
from epro.documents.charts.spark import spark_line
from epro.responses.models import Alert
from epro.responses.results.caseload import Course, Reading, courses_of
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
    courses = courses_of(ids)
    firsts = {course.first.visit_id for each in courses.values() for course in each if course.first.visit_id}
    visits = {visit.pk: visit.name for visit in Visit.objects.filter(pk__in=firsts).select_related("timepoint")}
    alerts = list(Alert.objects.open().filter(participant__in=ids))
    return [
        Row(
            participants[pk],
            [alert for alert in alerts if alert.participant_id == pk],
            [_why(course, visits) for course in courses[pk] if course.is_worsening],
            _otherwise(courses[pk]),
            [
                (title, [_latest(course) for course in group])
                for title, group in groupby(courses[pk], lambda course: course.instrument.short_title)
            ],
            max((course.latest.day for course in courses[pk]), default=None),
            {
                each.instrument.short_title
                for each in courses[pk]
                if "stand-in" in (each.first.wording, each.latest.wording)
            },
        )
        for pk in ids
    ]


def _why(course: Course, visits: dict[int, str]) -> str:
    first, latest = course.first, course.latest
    since = visits[first.visit_id] if first.visit_id else "the first entry"
    grounds = []
    if course.changed_band:
        grounds.append(f"from {_band(course, first)} to {_band(course, latest)}")
    if course.change and course.change.beyond_error:
        grounds.append("beyond measurement error")
    amount = course.change.text if course.change else ""
    title = " ".join(dict.fromkeys([course.instrument.short_title, course.score.title]))
    return f"{title}: {amount} since {since}, {', '.join(grounds)}"


def _otherwise(courses: Sequence[Course]) -> str:
    """Never "stable": for many scores nobody knows how large a change must be to be real."""
    changes = [course.change for course in courses if course.change]
    worse = [change for change in changes if change.direction == "worse"]
    if not changes:
        return "One score so far" if courses else "No scores yet"
    if any(change.beyond_error is None for change in worse):
        return "A score is worse; its measurement error is not known"
    return "Worse only within measurement error" if worse else "No score is worse"


def _latest(course: Course) -> Latest:
    score = course.score
    points = [Point(each.value, signed(each.value, score.decimals).removeprefix("+")) for each in course.readings]
    points = points[-TREND_POINTS:]
    low = min(point.value for point in points) if score.min is None else score.min
    high = max(point.value for point in points) if score.max is None else score.max
    title = f"{score.title} over time" + (f"; {score.better} is better" if score.better else "")
    trend = spark_line(title, points, low, high) if len(points) > 1 else ""
    return Latest(score.title, points[-1].text, _band(course, course.latest), trend, course.is_worsening)


def _band(course: Course, reading: Reading) -> str:
    return next((band.label for band in course.score.bands if band.id == reading.band), reading.band)
