"""What the trail says about responses."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from epro.audit.models import Event
from epro.audit.trail import Place, subject_of
from epro.responses.models import Response

ANSWERS_CORRECTED = "answers.corrected"
DATE_CORRECTED = "response.redated"


def events_of(responses: Collection[Response]) -> QuerySet[Event]:
    """Oldest first."""
    chains = {Place(participant_id=response.participant_id).chain for response in responses}
    events = Event.objects.filter(chain__in=chains, subject__in=[subject_of(response) for response in responses])
    return events.select_related("detail").order_by("chain", "sequence")


def original_answers(responses: Collection[Response], *, identify: bool) -> dict[int, dict[str, str]]:
    """By response id and item id, what each corrected answer was when it was submitted, in words. One query."""
    by_subject = {subject_of(response): response for response in responses}
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for event in events_of(responses).filter(action=ANSWERS_CORRECTED):
        response, old = by_subject[event.subject], event.detail.old
        for key in old | event.detail.new:
            withheld = event.identifying and not identify
            found[response.pk].setdefault(key, "Withheld" if withheld else in_words(response, key, old))
    return dict(found)


def in_words(response: Response, key: str, answers: dict[str, Any]) -> str:
    """An item's answer on one side of a change."""
    if key not in answers:
        return "Not asked"
    item, value = response.definition.items[key], answers[key]
    if value is None:
        return "Left unanswered"
    return f"{item.describe(value)} ({value})" if item.type == "choice" else item.describe(value)
