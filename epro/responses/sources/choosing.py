"""Which of a participant's responses another one reads. As on the timeline, the order of typing plays no part."""

from bisect import bisect_left
from collections.abc import Sequence

from epro.responses.models import Response
from epro.responses.timeline.order import place_of
from instruments.definition import Origin


def chosen_for(reader: Response, source: Origin, series: Sequence[Response]) -> Response | None:
    """The response that `reader` takes its value from. `series` is those that `asks` finds the item in, in order."""
    is_own = source.form == reader.instrument
    if is_own and source.at in ("first", "latest"):
        earlier = bisect_left(series, place_of(reader), key=place_of)
        return series[0 if source.at == "first" else earlier - 1] if earlier else None
    asking = [each for each in series if not _is_same(each, reader)] if is_own else series
    if source.at == "same_visit":
        return next((each for each in asking if reader.visit_id and each.visit_id == reader.visit_id), None)
    if source.at == "first":
        return next(iter(asking), None)
    if source.at == "latest":
        return _latest(reader, asking)
    there = [each for each in asking if each.visit and each.visit.timepoint.key == source.at]
    there = [each for each in there if each.visit and not each.visit.unscheduled] or there
    return _latest(reader, there) or next(iter(there), None)


def _is_same(one: Response, other: Response) -> bool:
    return one is other or (one.pk is not None and one.pk == other.pk)


def asks(response: Response, name: str) -> bool:
    """Whether it was given the item or score. Baseline answers alone give no score that awaits a follow-up."""
    definition = response.version.instrument
    if name in definition.questions:
        return definition.items[name].part in response.parts
    if name not in definition.scores:
        return False
    needed = {definition.items[item].part for item in definition.scores[name].items}
    once = {part.id for part in definition.parts if part.baseline}
    return not needed or not ((needed - once) or needed).isdisjoint(response.parts)


def _latest(reader: Response, series: Sequence[Response]) -> Response | None:
    """The last one up to the reader's own occasion, so that a later visit never changes an earlier one's scores."""
    here = (each for each in series if reader.visit_id and each.visit_id == reader.visit_id)
    earlier = (each for each in reversed(series) if _precedes(each, reader))
    # Two visits can be open at once, and the one that is due later may have been answered first.
    ahead = (each for each in series if _was_answered_by(each, reader))
    return next(here, None) or next(earlier, None) or next(ahead, None)


def _precedes(source: Response, reader: Response) -> bool:
    if source.visit and reader.visit:
        return source.visit.due_on <= reader.visit.due_on
    return _was_answered_by(source, reader)


def _was_answered_by(source: Response, reader: Response) -> bool:
    if reader.completed_on is None:
        return True
    if source.completed_on == reader.completed_on and source.now and reader.now:
        return source.now <= reader.now
    return source.completed_on is not None and source.completed_on <= reader.completed_on
