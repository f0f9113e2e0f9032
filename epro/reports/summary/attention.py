"""The block that a summary opens with: what needs attention, which answers stand out, and what is not known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from epro.reports.summary.history import History
from epro.reports.summary.sentences import gaps_in, missed_in
from epro.responses.models import Response, Review
from epro.responses.timeline.answers import ChangedAnswer, changed_answers, worst_answers
from epro.responses.timeline.cautions import on_answers
from epro.responses.timeline.gaps import is_incomplete, unscorable
from epro.responses.timeline.reasons import (
    Reason,
    figure_text,
    listed,
    occasion_of,
    reasons_for,
    value_text,
    visit_day,
    where,
)
from epro.responses.timeline.reviews import covering, unreviewed
from epro.responses.timeline.tracks import Reading
from epro.web.dates import shown_time

NAMED, NAMED_AGAINST, LISTS_SHOWN, REVIEWS_SHOWN = 3, 2, 2, 3


class Line(NamedTuple):
    label: str
    text: str


class Answers(NamedTuple):
    label: str
    told: list[str]
    more: int
    is_against_a_score: bool = False

    @property
    def line(self) -> Line:
        return Line(self.label, "; ".join([*self.told, *[f"and {self.more} more"] * bool(self.more)]) + ".")


@dataclass(frozen=True)
class Attention:
    reasons: list[Reason]
    """Every reason, whether or not it has been reviewed."""
    unreviewed: str
    """The keys of the concerns that nobody has reviewed, as the review form posts them."""
    reviews: list[Line]
    answers: list[Answers]
    gaps: list[Line]
    verdict: str
    """What to say if there is no reason. It never says that the patient is well."""
    missed: Sequence[Line] = ()
    """The gaps that are earlier visits, and so say nothing against the latest answers."""

    @property
    def groups(self) -> list[tuple[str, list[Reason]]]:
        """The reasons under a heading for each response, the weightiest first."""
        found: dict[Response, list[Reason]] = {}
        for reason in self.reasons:
            found.setdefault(reason.response, []).append(reason)
        return [(f"{each[0].instrument.short_title}, {_dated(response)}", each) for response, each in found.items()]

    @property
    def main_answers(self) -> list[Answers]:
        """The first few lists, and any with an answer that a score hides."""
        return [each for at, each in enumerate(self.answers) if at < LISTS_SHOWN or each.is_against_a_score]

    @property
    def further_answers(self) -> list[Answers]:
        return [each for each in self.answers if each not in self.main_answers]


def attention_of(
    histories: Sequence[History], reviews: Sequence[Review], unstarted: Sequence[tuple[str, str]]
) -> Attention:
    concerns = sorted((each for history in histories for each in history.concerns), key=lambda each: -each.weight)
    waiting = unreviewed(concerns, reviews)
    # Among the answers, the instrument with the weightiest concern leads.
    ranked = sorted(histories, key=lambda history: -history.concerns[0].weight if history.concerns else 0)
    return Attention(
        reasons=reasons_for(concerns),
        unreviewed=" ".join(each.key for each in waiting),
        reviews=[
            _review(each, is_current=not waiting and bool(covering(concerns, [each])))
            for each in reviews[::-1][:REVIEWS_SHOWN]
        ],
        answers=[each for history in ranked for each in _answers(history)],
        gaps=[*(line for history in histories for line in _gaps(history)), *map(Line._make, unstarted)],
        verdict=_verdict(histories),
        missed=[Line(each.instrument.short_title, text) for each in histories for text in missed_in(each)],
    )


def _dated(response: Response) -> str:
    return occasion_of(response) + visit_day(response)


def _review(review: Review, *, is_current: bool) -> Line:
    when = shown_time(review.at.astimezone(review.participant.zone))
    return Line(f"{'Reviewed' if is_current else 'Earlier results reviewed'} by {review.by}, {when}", review.note)


def _verdict(histories: Sequence[History]) -> str:
    timelines = [history.timeline for history in histories if history.timeline]
    if not any(track.known for timeline in timelines for track in timeline.ruled):
        return "There is nothing yet that an attention rule can judge."
    if any(is_incomplete(each) or each.latest.scored_at is None for each in timelines):
        return "No attention rule is met by what is known, but the latest scores are incomplete."
    return "No attention rule is met by the latest results."


def _gaps(history: History) -> Iterator[Line]:
    timeline, title = history.timeline, history.instrument.short_title
    if history.responses[-1].visit_id:
        yield from (Line(title, text) for text in gaps_in(history))
    elif timeline and (lacking := [each.measure.title for each in unscorable(timeline)]):
        yield Line(title, f"Not scorable {where(timeline.latest)}: {listed(lacking)}.")
    for each in filter(None, [timeline, *history.unsent]):
        yield from (Line(title, f"{text}.") for text in on_answers(each))
    if timeline and history.scored and not timeline.ruled:
        yield Line(title, "No attention rule is set, so read the answers.")


def _answers(history: History) -> Iterator[Answers]:
    timeline = history.timeline
    if timeline is None or timeline.is_diary:
        return
    title = timeline.instrument.short_title
    told = {each.measure.id for each in history.concerns if each.timeline is timeline}
    changed = [each for each in changed_answers(timeline) if each.against or each.after.measure.id not in told]
    named = changed[:NAMED] + [each for each in changed[NAMED:] if each.against][:NAMED_AGAINST]
    items = timeline.instrument.items.keys()
    if worst := worst_answers(timeline, told | {each.after.measure.id for each in named}):
        label = (
            f"{title}, {'other poor' if told & items or named else 'worst'} answers at {occasion_of(timeline.latest)}"
        )
        yield Answers(label, [f"{each.measure.title}: {_figure(each)}" for each in worst[:NAMED]], len(worst[NAMED:]))
    if named:
        label, is_against = f"{title}, answers that changed most", any(each.against for each in named)
        yield Answers(label, list(map(_changed, named)), len(changed) - len(named), is_against)


def _figure(reading: Reading) -> str:
    measure = reading.measure
    return figure_text(reading) + (f" ({measure.better} is better)" if measure.numbers is None else "")


def _changed(each: ChangedAnswer) -> str:
    way, other = ("worse", "better") if each.worsening > 0 else ("better", "worse")
    then, now = (side.response.version.instrument.items[side.measure.id] for side in (each.before, each.after))
    reworded = ", when it was worded differently" * (then.text != now.text)
    was = f"{value_text(each.before)} at {occasion_of(each.before.response)}{reworded}"
    move = f"now {figure_text(each.after)} (was {was})"
    against = f", though the score for {each.against.measure.title} got {other}" if each.against else ""
    return f"{each.after.measure.title}: {way}, {move}{against}"
