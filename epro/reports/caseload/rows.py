"""What each row of the caseload says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from epro.documents.charts import Point
from epro.documents.charts.spark import spark_line
from epro.responses.models import Alert, Review
from epro.responses.results.caseload import reviews_of
from epro.responses.timeline.attention import Concern
from epro.responses.timeline.cautions import on_answers, on_dates, ranges_of
from epro.responses.timeline.gaps import unscorable
from epro.responses.timeline.loading import AllAnswers, all_answers_of
from epro.responses.timeline.reasons import Reason, listed, number_text, reasons_for, where
from epro.responses.timeline.reviews import covering, unreviewed
from epro.responses.timeline.tracks import Timeline, Track
from epro.studies.models import Participant

TREND_POINTS = 12


@dataclass(frozen=True)
class Latest:
    title: str
    text: str
    band: str
    trend: str
    is_worsening: bool
    is_concerning: bool = False
    """Whether it is at a concerning level, or has got worse."""
    better: str | None = None
    when: str = ""
    """Its visit, where a later draft's figure stands beside it."""


@dataclass(frozen=True)
class Row:
    participant: Participant
    alerts: list[Alert]
    worsening: list[str]
    otherwise: str
    """What to say when nothing needs attention."""
    scores: list[tuple[str, list[Latest]]]
    """The headline scores, by instrument."""
    answered_on: date | None
    on_stand_in: set[str]
    """The instruments that were answered in stand-in wording."""
    reasons: list[Reason] = field(default_factory=list)
    """The reasons for attention that nobody has yet reviewed."""
    reviewed: list[Reason] = field(default_factory=list)
    review: Review | None = None
    gaps: list[str] = field(default_factory=list)
    """What is not scorable, not answered, not sent or still being scored."""

    @property
    def shown_keys(self) -> str:
        return " ".join(concern.key for reason in self.reasons for concern in reason.concerns)


def rows_of(ids: Sequence[int]) -> list[Row]:
    participants = Participant.everyone.select_related("study", "site", "contact").in_bulk(ids)
    answers, reviews = all_answers_of(participants.values()), reviews_of(ids)
    alerts = list(Alert.objects.open().filter(participant__in=ids).select_related("response"))
    return [
        _row(participants[pk], answers[pk], [each for each in alerts if each.participant_id == pk], reviews[pk])
        for pk in ids
    ]


def _row(participant: Participant, answers: AllAnswers, alerts: list[Alert], reviews: list[Review]) -> Row:
    timelines, concerns = answers.timelines, answers.concerns
    waiting = unreviewed(concerns, reviews)
    responses = [response for timeline in timelines for response in timeline.responses]
    unsent = {each.timeline.instrument.key for each in concerns if each.timeline.is_unsent}
    return Row(
        participant,
        alerts,
        worsening=[str(reason) for reason in reasons_for([each for each in concerns if each.worsening])],
        otherwise=_otherwise(timelines),
        scores=[
            (each.instrument.short_title, shown)
            for each in timelines
            if (
                shown := [_latest(track, concerns, is_dated=each.instrument.key in unsent) for track in _applying(each)]
            )
        ],
        answered_on=max((each.completed_on for each in responses if each.completed_on), default=None),
        on_stand_in={each.definition.short_title for each in responses if each.wording == "stand-in"},
        reasons=reasons_for(waiting),
        reviewed=reasons_for([each for each in concerns if each not in waiting]),
        review=next(reversed(covering(concerns, reviews)), None),
        gaps=list(_gaps(answers)),
    )


def _applying(timeline: Timeline) -> list[Track]:
    """The headline scores, without a conditional one that has never applied."""
    return [track for track in timeline.headlines if any(each.applies for each in track.readings)]


def _gaps(answers: AllAnswers) -> Iterator[str]:
    for timeline in answers.timelines:
        title = timeline.instrument.short_title
        if any(each.scored_at is None for each in timeline.responses):
            yield f"{title} is being scored"
        elif readings := list(unscorable(timeline)):
            some = f" {listed([each.measure.title for each in readings])}" * (len(readings) < len(timeline.headlines))
            ranges = ranges_of(readings) if len(readings) == 1 else ""
            yield f"{title}{some}: not scorable {where(readings[0].response)}{'; ' * bool(ranges)}{ranges}"
        yield from (f"{title}: {text}" for text in (*on_answers(timeline), *on_dates(timeline)))
    for timeline in answers.unsent:
        if all(concern.timeline is not timeline for concern in answers.concerns):
            begun = f"{timeline.latest.visit.name} has" if timeline.latest.visit else "An entry has"
            yield f"{timeline.instrument.short_title}: {begun} been started and not sent"
        yield from (f"{timeline.instrument.short_title}: {text}" for text in on_answers(timeline))


def _otherwise(timelines: Sequence[Timeline]) -> str:
    """The words never say "stable" or "well": a rule that is not met shows neither."""
    if not timelines:
        return "No scores yet"
    tracks = [track for timeline in timelines for track in timeline.ruled]
    if not tracks:
        awaited = any(part.baseline for each in timelines for part in each.instrument.parts)
        return "Awaits the follow-up" if awaited else "Answered; no attention rule is set"
    return "No attention rule is met" if all(each.readings[-1].response.scored_at for each in tracks) else ""


def _latest(track: Track, concerns: Sequence[Concern], *, is_dated: bool) -> Latest:
    measure, last = track.measure, track.readings[-1]
    concern = next((each for each in concerns if each.track is track), None)
    points = [Point(each.value, number_text(measure, each.value)) for each in track.known][-TREND_POINTS:]
    trend = ""
    if len(points) > 1:
        spread = [*(measure.usual_ends or ()), *(point.value for point in points)]
        title = f"{measure.title} over time" + (f"; {measure.better} is better" if measure.better else "")
        trend = spark_line(title, points, min(spread), max(spread))
    # An older score in this place would pass for the latest.
    text = points[-1].text if last.value is not None else "Not scorable" if last.response.scored_at else "Being scored"
    text = text if last.applies else "Does not apply"
    bands = measure.score.bands if measure.score else ()
    band = next((each.label for each in bands if each.id == last.band), "")
    is_worsening, when = bool(concern and concern.worsening), where(last.response) if is_dated else ""
    return Latest(measure.title, text, band, trend, is_worsening, bool(concern), measure.better, when)
