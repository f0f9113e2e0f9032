"""The answers that stand out at the latest visit: the worst, and those that changed most."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from epro.responses.timeline.change import change_of
from epro.responses.timeline.tracks import Reading, Timeline, Track

# These are shares of an item's scale. One step of four is a third.
_WORST, _CHANGED = 0.65, 0.3


@dataclass(frozen=True)
class ChangedAnswer:
    before: Reading
    after: Reading
    worsening: float
    """The change as a share of the scale. It is below 0 if the answer got better."""
    against: Track | None
    """The score that moved the other way, and so hides it."""


def worst_answers(timeline: Timeline, apart_from: Collection[str] = ()) -> list[Reading]:
    """The latest response's answers that are at the bad end of their scales, the worst first."""
    found = [(severity, reading) for _, reading, severity in _latest(timeline) if reading.measure.id not in apart_from]
    return [reading for severity, reading in sorted(found, key=lambda pair: -pair[0]) if severity >= _WORST]


def changed_answers(timeline: Timeline) -> list[ChangedAnswer]:
    """The latest answers that moved far, the worse first. Each is set against the first visit or the previous one."""
    found = []
    for track, after, now in _latest(timeline):
        earlier = [
            (now - was, each) for each in track.known[:-1] if (was := track.measure.severity(each.value)) is not None
        ]
        # A fall since either visit is told before a gain since the other.
        moves = [move for move in earlier[-1:] + earlier[:1] if abs(move[0]) >= _CHANGED]
        if moves:
            worsening, before = max(moves, key=lambda move: (move[0] > 0, abs(move[0])))
            found.append(ChangedAnswer(before, after, worsening, _hiding(timeline, before, after, worsening)))
    return sorted(found, key=lambda each: (each.worsening < 0, -abs(each.worsening)))


def _latest(timeline: Timeline) -> Iterator[tuple[Track, Reading, float]]:
    for track in timeline.tracks(key for key, measure in timeline.measures.items() if measure.item):
        reading = track.at(timeline.latest)
        if reading and reading.value is not None and (severity := track.measure.severity(reading.value)) is not None:
            yield track, reading, severity


def _hiding(timeline: Timeline, before: Reading, after: Reading, worsening: float) -> Track | None:
    headlines = timeline.headlines
    counting = [each for each in headlines if each.measure.score and after.measure.id in each.measure.score.items]
    for track in counting or (headlines if len(headlines) == 1 else []):
        was, now = track.at(before.response), track.at(after.response)
        if was and now and was.number is not None and now.number is not None and was.baselines == now.baselines:
            direction = change_of(track.measure, was.number, now.number).direction * (was.blanks == now.blanks)
            if not track.measure.rule.is_change and direction == ("better" if worsening > 0 else "worse"):
                return track
    return None
