"""Scores by visit, with the change from baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from epro.reports.summary.history import History, Occasion
from epro.responses.results.presenters import ShownScore, shown_range, with_own_scale
from epro.responses.timeline.change import Change
from epro.responses.timeline.reasons import value_text
from epro.responses.timeline.tracks import Comparison
from instruments.definition import Score

# As many visits as fit across a sheet of paper.
COLUMNS = 4


@dataclass(frozen=True)
class Trend:
    """Where a score stands at the last visit that could be scored, and how far that is from the first."""

    score: Score
    occasion: Occasion
    change: Change | None = None
    since: Occasion | None = None
    obstacle: str = ""
    """Why there is no change to report, although there has been a later visit."""
    comparisons: Sequence[Comparison] = ()
    """The change from the first score, and then from the previous one if that is another."""

    @property
    def latest(self) -> ShownScore:
        return self.occasion.score(self.score.id)

    @property
    def range(self) -> str:
        return shown_range(self.score)


@dataclass(frozen=True)
class Row:
    trend: Trend
    cells: list[ShownScore]
    occasions: Sequence[Occasion] = ()

    @property
    def dated(self) -> list[tuple[Occasion, ShownScore]]:
        return list(zip(self.occasions, self.cells, strict=True))


@dataclass(frozen=True)
class ScoreTable:
    occasions: Sequence[Occasion]
    rows: list[Row]
    change_heading: str = ""


def trend_of(history: History, score: Score) -> Trend:
    first, *later = history.scored
    scored = [occasion for occasion in history.scored if occasion.score(score.id).is_scored]
    latest = (scored or [occasion for occasion in history.scored if occasion.response])[-1]
    if not later:
        return Trend(score, latest)
    track = history.track(score.id)
    if track and track.measure.rule.is_change:
        return Trend(score, latest, obstacle="It is itself a change")
    if len(scored) < 2 or track is None:
        obstacle = "No later score" if first.score(score.id).is_scored else f"No score at {first.name}"
        return Trend(score, latest, obstacle=obstacle)
    if not track.comparisons:
        cause = "Scored with different baselines" if len(track.known) > 1 else "The scale changed between versions"
        return Trend(score, latest, obstacle=cause)
    overall = track.comparisons[0]
    since = next(each for each in scored if each.response == overall.before.response)
    return Trend(score, latest, overall.change, since, comparisons=track.comparisons)


def score_table(history: History, scores: Sequence[Score]) -> ScoreTable | None:
    """The table of the first visit and the latest few."""
    if not (history.scored and scores):
        return None
    first, *later = history.scored
    heading = f"Change from {'baseline' if first.is_baseline else first.name}" if later else ""
    if all((track := history.track(score.id)) and track.measure.rule.is_change for score in scores):
        heading = ""
    return _table(history, scores, [first, *later[1 - COLUMNS :]], heading)


def tables_between(history: History) -> list[ScoreTable]:
    """The visits that `score_table` has no room for."""
    between = history.scored[1 : 1 - COLUMNS] if history.scores else []
    starts = range(0, len(between), COLUMNS)
    return [_table(history, history.scores, between[start : start + COLUMNS]) for start in starts]


def _table(history: History, scores: Sequence[Score], occasions: Sequence[Occasion], heading: str = "") -> ScoreTable:
    rows = [
        Row(trend_of(history, score), [_cell(history, each, score) for each in occasions], occasions)
        for score in scores
    ]
    return ScoreTable(occasions, rows, heading)


def _cell(history: History, occasion: Occasion, score: Score) -> ShownScore:
    shown, response = occasion.score(score.id), occasion.response
    if response is None or history.timeline is None:
        return shown
    shown, reading = with_own_scale(shown, response, score), history.timeline.reading(response, score.id)
    if reading is None:
        return shown
    if reading.bounds:
        shown = replace(shown, reason=f"{shown.reason} Whatever the missing answers are, it is {value_text(reading)}.")
    return replace(shown, is_concerning=reading.is_concerning)
