"""A score's move between two visits, in the shape that released programs read. The summary reads the timeline."""

from dataclasses import dataclass

from epro.reports.summary.history import Occasion
from epro.responses.models import Response
from epro.responses.timeline.change import Change
from instruments.definition import Score


@dataclass(frozen=True)
class Move:
    score: Score
    before: Occasion
    after: Occasion
    change: Change

    @property
    def bands(self) -> str:
        was, now = (each.score(self.score.id).band for each in (self.before, self.after))
        return f"from “{was}” to “{now}”" if was and now and was != now else ""

    @property
    def flag(self) -> str:
        return self.change.direction.capitalize() if self.change.beyond_error or self.bands else ""

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        """The key that sorts flagged changes first, worse before better, and then by share of the range."""
        score, change = self.score, self.change
        span = score.max - score.min if score.min is not None and score.max is not None else 0
        return not self.flag, not change.amount, change.direction != "worse", -abs(change.amount) / (span or 1)

    @property
    def responses(self) -> list[Response]:
        return [each.response for each in (self.before, self.after) if each.response]

    def briefly(self) -> str:
        parts = [self.change.text, self.change.direction, self.bands]
        return f"{self.score.title} ({', '.join(filter(None, parts))})"
