"""What needs a clinician's attention in a timeline, and how much."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from epro.responses.timeline.gaps import is_incomplete, safety_items
from epro.responses.timeline.tracks import Comparison, Reading, Timeline, Track
from instruments.measures import Measure

# How much attention is needed. Any concern weighs more than all of these.
REVIEWED, NOT_SCORABLE, NEAR_THE_WORST = 0.2, 0.15, 0.1
_LEAST_CONCERN = 0.25
# One answer among many weighs less than a score. A charted one, such as pain, weighs more.
_ANSWER, _CHARTED, _SAFETY = 0.55, 1.25, 2.5


@dataclass(frozen=True, eq=False)
class Concern:
    """A score or an answer that is at a concerning level, has got worse, or both."""

    timeline: Timeline
    track: Track
    reading: Reading
    is_at_level: bool
    comparisons: Sequence[Comparison]
    """The reading against the first and the previous one. If it has only bounds, their better end is compared."""

    @property
    def measure(self) -> Measure:
        return self.track.measure

    @property
    def value(self) -> Any:
        return _kindest(self.reading)

    @property
    def worsening(self) -> Comparison | None:
        """The larger of the changes for the worse that count."""
        worse = [each for each in self.comparisons if each.verdict == "worse"]
        return max(worse, key=lambda each: abs(each.change.amount), default=None)

    @property
    def is_about_safety(self) -> bool:
        return self.measure.id in safety_items(self.measure.instrument)

    @cached_property
    def key(self) -> str:
        """What a review names it by. Any new or corrected response to the instrument makes it another concern."""
        results = sorted((each.pk, each.revision) for each in self.timeline.responses)
        what = self.measure.id, self.reading.response.pk, self.value, self.is_at_level, self.worsening is not None
        return hashlib.sha256(repr((results, what)).encode()).hexdigest()[:16]

    @cached_property
    def weight(self) -> float:
        """A level weighs from 1 to 2 by how far past its edge it is. A worsening adds its share of the range."""
        measure, worsening = self.measure, self.worsening
        low, high = measure.usual_ends or (0, 0)
        fall = min(abs(worsening.change.amount) / (high - low), 1) if worsening and high > low else 0
        weight = 1 + _depth(measure, self.value) + 0.75 * fall if self.is_at_level else _LEAST_CONCERN + 1.5 * fall
        if self.is_about_safety:
            return weight + _SAFETY
        return weight * (1 if measure.score else _CHARTED if measure.rule.charted else _ANSWER)


def concerns_of(timelines: Iterable[Timeline]) -> list[Concern]:
    """Everything that needs attention, the weightiest first. An unsent timeline adds only what its draft shows."""
    found = [
        concern
        for timeline in timelines
        for track in timeline.ruled
        if (concern := _concern(timeline, track))
        if not timeline.is_unsent or concern.reading.response is timeline.latest
    ]
    return sorted(found, key=lambda concern: -concern.weight)


def need_of(timelines: Sequence[Timeline], concerns: Sequence[Concern], reviewed: Collection[str]) -> float:
    """The number that orders the caseload. The worst concern decides it, and the others add at most a half."""
    if weights := [concern.weight for concern in concerns if concern.key not in reviewed]:
        others = sum(weights) - max(weights)
        return max(weights) + 0.5 * others / (others + 4)
    if concerns:
        return REVIEWED + (_LEAST_CONCERN - REVIEWED) * concerns[0].weight / (concerns[0].weight + 1)
    if any(map(is_incomplete, timelines)):
        return NOT_SCORABLE
    tracks = [track for timeline in timelines for track in timeline.headlines if track.known]
    return NEAR_THE_WORST * max((track.measure.badness(track.known[-1].value) or 0 for track in tracks), default=0)


def _concern(timeline: Timeline, track: Track) -> Concern | None:
    def is_at_level(reading: Reading, value: Any) -> bool:
        return track.measure.is_concerning(value)

    def compared(reading: Reading, value: Any) -> list[Comparison]:
        number = track.measure.number(value)
        return [*track.worse_than_ranges(reading, number), *track.compared(reading, number)]

    def is_worse(reading: Reading, value: Any) -> bool:
        return any(each.verdict == "worse" for each in compared(reading, value))

    level = _holding(timeline, track, is_at_level)
    worse = _holding(timeline, track, is_worse) if track.measure.least_change else None
    if (reading := level or worse) is None:
        return None
    return Concern(timeline, track, reading, level is not None, compared(reading, _kindest(reading)))


def _holding(timeline: Timeline, track: Track, holds: Callable[[Reading, Any], bool]) -> Reading | None:
    """The reading for which the test holds now. One that leaves the question open does not clear an earlier one."""
    if timeline.is_diary:
        latest = [reading for response in timeline.latest_entries if (reading := track.at(response))]
        held = [each for each in latest if _decides(each, holds)]
        return max(held, key=lambda each: track.measure.badness(_kindest(each)) or 0, default=None)
    for reading in reversed(track.readings):
        if (verdict := _decides(reading, holds)) is not None:
            return reading if verdict else None
    return None


def _decides(reading: Reading, holds: Callable[[Reading, Any], bool]) -> bool | None:
    """Whether the test holds whatever any missing answers are. It is None if they could tip it either way."""
    if reading.value is not None:
        if verdict := holds(reading, reading.value):
            return verdict
        return None if any(holds(reading, end) for end in reading.reach or ()) else False
    if reading.is_skipped:
        return False
    verdicts = {holds(reading, end) for end in reading.bounds or ()}
    return verdicts.pop() if len(verdicts) == 1 else None


def _kindest(reading: Reading) -> Any:
    """The reading's value, or the better end of its bounds."""
    if reading.bounds is None:
        return reading.value
    return max(reading.bounds) if reading.measure.better == "higher" else min(reading.bounds)


def _depth(measure: Measure, value: Any) -> float:
    """How far a concerning value is from the rule's edge (0) to the worst end (1)."""
    here, rule = measure.badness(value), measure.rule
    edges = [measure.badness(each) for each in ([rule.level.edge] if rule.level else rule.answers)]
    edge = min((each for each in edges if each is not None), default=None)
    if here is None or edge is None:
        return 0.5
    usual, number = measure.usual_ends, measure.number(value)
    # Past the usual range a value still counts for a little more, so that the worse of two comes first.
    beyond = (number - usual[1]) / (usual[1] - usual[0]) if usual and number and number > usual[1] else 0
    return ((here - edge) / (1 - edge) if edge < 1 else 1) + min(beyond / 50, 0.2)
