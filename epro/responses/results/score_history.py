"""A headline score's values over time, in the shape that released programs read. The timeline supplies them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from epro.responses.timeline.attention import concerns_of
from epro.responses.timeline.change import Change, change_in
from epro.responses.timeline.loading import timelines_of
from epro.studies.models import Participant
from instruments.definition import Instrument, Score
from instruments.measures import measures_of


class Reading(NamedTuple):
    value: float
    band: str
    day: date
    visit_id: int | None
    wording: str


@dataclass(frozen=True)
class ScoreHistory:
    instrument: Instrument
    score: Score
    readings: Sequence[Reading]
    verdict: bool | None = None
    """Whether the timeline finds it worse. A program that makes its own history has the definition's rule applied."""

    @property
    def first(self) -> Reading:
        return self.readings[0]

    @property
    def latest(self) -> Reading:
        return self.readings[-1]

    @property
    def change(self) -> Change | None:
        return change_in(self.score, self.first.value, self.latest.value) if len(self.readings) > 1 else None

    @property
    def changed_band(self) -> bool:
        return bool(self.first.band and self.latest.band and self.first.band != self.latest.band)

    @property
    def is_worsening(self) -> bool:
        if self.verdict is not None:
            return self.verdict
        counts = measures_of(self.instrument)[self.score.id].counts_as_change(self.first.value, self.latest.value)
        return counts and self.change is not None and self.change.direction == "worse"


def score_histories_of(participant_ids: Collection[int]) -> dict[int, list[ScoreHistory]]:
    found: dict[int, list[ScoreHistory]] = defaultdict(list)
    for pk, timelines in timelines_of(
        list(Participant.everyone.filter(pk__in=participant_ids, in_error_at=None))
    ).items():
        worse = [concern.track for concern in concerns_of(timelines) if concern.worsening]
        timelines.sort(key=lambda timeline: timeline.instrument.key)
        for track in (track for timeline in timelines for track in timeline.headlines):
            readings = [
                Reading(each.value, each.band, response.completed_on, response.visit_id, response.wording)
                for each in track.known
                if (response := each.response).completed_on
            ]
            if readings and track.measure.score:
                found[pk].append(ScoreHistory(track.measure.instrument, track.measure.score, readings, track in worse))
    return found
