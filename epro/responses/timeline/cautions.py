"""What must be said beside a timeline's latest scores, in words that the caseload and the summary share."""

from collections.abc import Iterator, Sequence

from epro.responses.timeline.gaps import mostly_inapplicable, sums_with_blanks, unanswered_safety_items
from epro.responses.timeline.reasons import listed, occasion_of, value_text, where
from epro.responses.timeline.tracks import Reading, Timeline


def on_answers(timeline: Timeline) -> Iterator[str]:
    """Each is a sentence without its full stop."""
    for each in unanswered_safety_items(timeline):
        yield f"“{each.measure.title}” was left unanswered {where(each.response)}"
    for each in sums_with_blanks(timeline):
        blanks = f"{len(each.blanks)} question{'s' * (len(each.blanks) > 1)}"
        yield f"{each.measure.title} {where(each.response)} is a sum that lacks {blanks} left unanswered"
    for each, count, asked in mostly_inapplicable(timeline):
        yield f"{each.measure.title} {where(each.response)} rests on “Does not apply” for {count} of {asked} questions"


def on_dates(timeline: Timeline) -> Iterator[str]:
    comparisons = [] if timeline.is_diary else [each for track in timeline.headlines for each in track.comparisons]
    for before, after in dict.fromkeys(
        (each.before.response, each.after.response) for each in comparisons if each.is_dated_backwards
    ):
        yield f"{occasion_of(before)} is dated after {occasion_of(after)}, so check which is the latest"


def ranges_of(readings: Sequence[Reading]) -> str:
    """What these unscorable scores must be, as a clause. It is empty if that is not known."""
    if not (known := [each for each in readings if each.bounds]):
        return ""
    named = [f"{each.measure.title if len(readings) > 1 else 'it'} is {value_text(each)}" for each in known]
    return f"whatever the missing answers are, {listed(named, most=len(named))}"
