"""What the latest response leaves unknown, so that a missing answer is never taken for a good one."""

from collections.abc import Iterator

from epro.responses.timeline.tracks import Reading, Timeline
from instruments.definition import Instrument


def safety_items(instrument: Instrument) -> set[str]:
    """The ids that the definition's safety alerts read."""
    return {fact.name for rule in instrument.alerts.values() if rule.safety for fact in rule.facts}


def is_incomplete(timeline: Timeline) -> bool:
    return any(any(find(timeline)) for find in (unscorable, unanswered_safety_items, sums_with_blanks))


def unscorable(timeline: Timeline) -> Iterator[Reading]:
    """The latest readings of headline scores that could not be computed."""
    for track in timeline.headlines:
        if (latest := track.readings[-1]).value is None and latest.response.scored_at and latest.applies:
            yield latest


def unanswered_safety_items(timeline: Timeline) -> Iterator[Reading]:
    for track in timeline.tracks(sorted(safety_items(timeline.instrument))):
        if track.measure.item and (latest := track.readings[-1]).value is None and not latest.is_skipped:
            is_passed = latest.response.is_submitted or track.measure.id in latest.response.answers
            if is_passed:
                yield latest


def sums_with_blanks(timeline: Timeline) -> Iterator[Reading]:
    """The latest headline sums that were computed although questions were left unanswered."""
    for track in timeline.headlines:
        if track.measure.is_sum and (latest := track.readings[-1]).value is not None and latest.blanks:
            yield latest


def mostly_inapplicable(timeline: Timeline) -> Iterator[tuple[Reading, int, int]]:
    """The latest headline scores that count "Does not apply" for most of their questions: how many, and of how many."""
    for track in timeline.headlines:
        latest = track.readings[-1]
        definition, answers = latest.response.definition, latest.response.answers
        terms = definition.scores[track.measure.id].terms
        count = sum(
            option.does_not_apply and option.code == answers.get(key) and term.value(option.code) is not None
            for key, term in terms.items()
            for option in definition.items[key].options
        )
        if latest.value is not None and 2 * count > len(terms):
            yield latest, count, len(terms)
