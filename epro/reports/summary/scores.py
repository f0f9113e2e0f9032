"""Scores by visit, with the change from baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

from epro.reports.summary.history import History, Occasion
from epro.responses.results.presenters import Change, ShownScore, change_in, shown_range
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
    if len(scored) < 2:
        obstacle = "No later score" if first.score(score.id).is_scored else f"No score at {first.name}"
        return Trend(score, latest, obstacle=obstacle)
    before, after = history.comparable(scored[0], score), history.comparable(latest, score)
    if before is None or after is None:
        return Trend(score, latest, obstacle="The scale changed between versions")
    return Trend(score, latest, change_in(score, before, after), scored[0])


def score_table(history: History, scores: Sequence[Score]) -> ScoreTable | None:
    """The first visit and the latest few."""
    if not (history.scored and scores):
        return None
    first, *later = history.scored
    heading = f"Change from {'baseline' if first.is_baseline else first.name}" if later else ""
    return _table(history, scores, [first, *later[1 - COLUMNS :]], heading)


def tables_between(history: History) -> list[ScoreTable]:
    """The visits that `score_table` has no room for."""
    between = history.scored[1 : 1 - COLUMNS] if history.scores else []
    starts = range(0, len(between), COLUMNS)
    return [_table(history, history.scores, between[start : start + COLUMNS]) for start in starts]


def _table(history: History, scores: Sequence[Score], occasions: Sequence[Occasion], heading: str = "") -> ScoreTable:
    rows = [Row(trend_of(history, score), [each.score(score.id) for each in occasions]) for score in scores]
    return ScoreTable(occasions, rows, heading)
