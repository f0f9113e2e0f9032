"""The few sentences that a summary leads with. They are made by rule, and claim no more than the figures do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from epro.reports.summary.drivers import drivers_of
from epro.reports.summary.history import History, Occasion
from epro.reports.summary.scores import Trend, trend_of
from epro.responses.models import Response
from epro.responses.results.presenters import Absence, Change, change_in, shown_attributes
from epro.web.dates import shown_date
from instruments.definition import Score

IN_FULL = 2
ERROR = {
    True: "That is beyond measurement error.",
    False: "That is within measurement error.",
    None: "No threshold for measurement error is known.",
}
GROUPS = {
    True: "Beyond measurement error",
    False: "Within measurement error",
    None: "With no known threshold for measurement error",
}


@dataclass(frozen=True)
class Sentence:
    text: str
    flag: str = ""
    """`Worse` or `Better` for a change beyond measurement error or between bands; `Caution`; or none."""


@dataclass(frozen=True)
class Move:
    """One score, from one visit to a later one."""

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
        """Flagged changes first, and worse before better; then by share of the range."""
        score, change = self.score, self.change
        span = score.max - score.min if score.min is not None and score.max is not None else 0
        return not self.flag, not change.amount, change.direction != "worse", -abs(change.amount) / (span or 1)

    @property
    def responses(self) -> list[Response]:
        return [each.response for each in (self.before, self.after) if each.response]

    def briefly(self) -> str:
        parts = [self.change.text, self.change.direction, self.bands]
        return f"{self.score.title} ({', '.join(filter(None, parts))})"


def sentences_on(history: History, *, identify: bool) -> Iterator[Sentence]:
    trends = [trend_of(history, score) for score in history.headlines] if history.scored else []
    moves = [Move(each.score, each.since, each.occasion, each.change) for each in trends if each.change and each.since]
    recent = [move for score in history.headlines if (move := _last_move(history, score))]
    yield from _changes(moves, identify)
    yield from (_in_full(move, identify) for move in sorted(recent, key=lambda move: move.rank))
    differences = (text for move in moves + recent for text in _differences(move, identify))
    yield from (Sentence(text, "Caution") for text in dict.fromkeys(differences))
    yield from map(Sentence, _standing(trends))
    yield from map(Sentence, _gaps(history))


def _changes(moves: Sequence[Move], identify: bool) -> Iterator[Sentence]:
    ranked = sorted(moves, key=lambda move: move.rank)
    telling = [move for move in ranked if move.flag or (move.change.amount and move.change.beyond_error is None)]
    told = ranked if len(ranked) == 1 else telling[:IN_FULL]
    yield from (_in_full(move, identify) for move in told)
    groups: dict[tuple[str, bool | None, str, str], list[str]] = {}
    for move in ranked:
        if move not in told:
            key = move.flag, move.change.beyond_error, move.before.name, move.after.name
            groups.setdefault(key, []).append(move.briefly())
    for (flag, beyond, before, after), figures in groups.items():
        yield Sentence(f"{GROUPS[beyond]}, from {before} to {after}: {', '.join(figures)}.", flag)


def _in_full(move: Move, identify: bool) -> Sentence:
    score, change = move.score, move.change
    was, now = (f"{each.score(score.id).text} at {each.name}" for each in (move.before, move.after))
    if change.amount:
        size = ", ".join(filter(None, [change.text, change.direction]))
        # "Side effects fell" would be read as good news.
        words = [f"{score.title}: the score {'rose' if change.amount > 0 else 'fell'} from {was} to {now} ({size})."]
    else:
        words = [f"{score.title}: the score was {was} and {now}."]
    words.append(ERROR[change.beyond_error])
    if move.bands:
        words.append(f"Its band moved {move.bands}.")
    before, after = move.responses
    words += drivers_of(score, before, after, change.amount, identify=identify)
    return Sentence(" ".join(words), move.flag)


def _last_move(history: History, score: Score) -> Move | None:
    """A worsening since the visit before, which the change from baseline can hide."""
    values = [(each, value) for each in history.scored if (value := history.comparable(each, score)) is not None]
    if len(values) < 3:
        return None
    (before, was), (after, now) = values[-2:]
    move = Move(score, before, after, change_in(score, was, now))
    return move if move.flag == "Worse" else None


def _differences(move: Move, identify: bool) -> Iterator[str]:
    before, after = move.responses
    first, second = move.before.name, move.after.name
    was, now = (shown_attributes(each, identify=identify) for each in move.responses)
    for key, attribute in after.definition.attributes.items():
        if key in was and before.attributes.get(key) != after.attributes.get(key):
            yield (
                f"{attribute.label} was {was[key]} at {first} and {now[key]} at {second}, "
                "so these scores are not about the same thing."
            )
    if (before.version_id, before.pack_id) != (after.version_id, after.pack_id):
        yield (
            f"The wording, language or version differed between {first} and {second}, "
            "which may itself have changed the answers."
        )


def _standing(trends: Sequence[Trend]) -> Iterator[str]:
    """The scores that have nothing to be compared with."""
    groups: dict[tuple[str, str], list[str]] = {}
    for each in trends:
        if each.latest.is_scored and not each.change:
            band = f" (“{each.latest.band}”)" if each.latest.band else ""
            figure = f"{each.score.title} {each.latest.text}{band}"
            groups.setdefault((each.occasion.name, each.obstacle or "No earlier score"), []).append(figure)
    for (name, obstacle), figures in groups.items():
        yield f"At {name}: {', '.join(figures)}. {obstacle}, so there is no change to report."


def _gaps(history: History) -> Iterator[str]:
    """Why the latest visit has no score."""
    last = history.occasions[-1]
    if not history.scored:
        baseline = next(each.name for each in history.occasions if each.response)
        yield f"{baseline} has no score of its own, and awaits the follow-up."
    if last.response is None:
        yield f"{last.name}, due {shown_date(last.due_on)}, has not been started."
    elif not last.response.is_submitted:
        yield f"{last.name} has been started and is not finished."
    elif last.awaits_follow_up:
        return
    elif last.response.scored_at is None:
        yield f"{last.name} is being scored."
    elif not history.headlines:
        yield f"{last.name} was answered. It has no score."
    else:
        shown = [(score.title, last.score(score.id)) for score in history.headlines]
        lacking = [(title, each.reason) for title, each in shown if each.text == Absence.NOT_SCORABLE]
        if lacking:
            reason = f" {lacking[0][1]}" if len({reason for _, reason in lacking}) == 1 else ""
            yield f"Could not be computed at {last.name}: {', '.join(title for title, _ in lacking)}.{reason}"
