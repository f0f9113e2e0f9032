"""The one order of a participant's results. It never depends on when they were typed in."""

import json
from collections.abc import Iterable
from datetime import date

from epro.responses.models import Response

Place = tuple[date, tuple[int, str, int]]


def place_of(response: Response) -> Place:
    """The key to sort by: a visit's due date, or a diary entry's own day."""
    if response.visit:
        return response.visit.due_on, (response.visit.pk, "", response.occurrence)
    # A paper has no time of day, so one day's papers come first, in an order that only their answers decide.
    within_day = (0, json.dumps(response.answers, sort_keys=True)) if is_untimed(response) else (1, "")
    return response.completed_on or date.max, (*within_day, response.occurrence)


def is_untimed(response: Response) -> bool:
    return response.mode == Response.Mode.PAPER


def before(response: Response, others: Iterable[Response]) -> list[Response]:
    """The earlier results that this one follows, in order. A diary's entries and a visit's answers are kept apart."""
    place = place_of(response)
    return [each for each in _alike(response, others) if place_of(each) < place]


def after(response: Response, others: Iterable[Response]) -> list[Response]:
    """The later results that follow this one, in order."""
    place = place_of(response)
    return [each for each in _alike(response, others) if place_of(each) > place]


def _alike(response: Response, others: Iterable[Response]) -> list[Response]:
    is_entry = response.visit_id is None
    alike = (each for each in others if (each.visit_id is None) == is_entry and each.pk != response.pk)
    return sorted(alike, key=place_of)
