"""Which answers lie behind a change in a score."""

from collections.abc import Iterator

from epro.responses.models import Response
from epro.responses.results.presenters import ShownAnswer, shown_answers
from epro.responses.timeline.tracks import asked_alike
from epro.responses.timeline.words import unit_for
from instruments.definition import Score

NAMED = 3


def drivers_of(
    score: Score, before: Response, after: Response, amount: float, *, identify: bool, which: str = "it"
) -> Iterator[str]:
    """Answers are compared by what they count for in the score, so a reversed item pushes the right way."""
    if not asked_alike(before, after) or not amount:
        return
    old, new = before.flow().answers, after.flow().answers
    was, now = score.item_values(old), score.item_values(new)
    pushes = {
        key: abs(end - start)
        for key in score.terms
        if (start := was[key]) is not None and (end := now[key]) is not None and (end - start) * amount > 0
    }
    # An item that the score reads and does not count, such as one that fixes its value, has no size to rank by.
    others = [key for key in score.items if key not in score.terms and key in old and key in new]
    keys = [key for key in others if old[key] != new[key]] + sorted(pushes, key=lambda key: -pushes[key])
    if keys:
        then, since = (
            {a.item.id: a for a in shown_answers(each, identify=identify, ticks=True)} for each in (before, after)
        )
        named = "; ".join(_step(then[key], since[key]) for key in keys[:NAMED])
        more = f"; and {len(keys) - NAMED} more" if len(keys) > NAMED else ""
        yield f"{'Answers' if len(keys) > 1 else 'Answer'} behind {which}: {named}{more}."
    if any((was[key] is None) != (now[key] is None) for key in score.terms):
        yield "The two scores do not rest on the same set of answered questions."


def _step(before: ShownAnswer, after: ShownAnswer) -> str:
    if after.item.type in ("number", "rating", "vas"):
        was = before.text.removesuffix(f" {after.item.unit}").removesuffix(f" {unit_for(after.item, 1)}")
        return f"{after.item.label} ({was} to {after.text})"
    return f"{after.item.label} (“{before.text}” to “{after.text}”)"
