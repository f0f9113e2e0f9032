"""What the trail says about responses."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from epro.audit.models import Event
from epro.audit.trail import Place, subject_of
from epro.catalogue.versions import now_identifying
from epro.queries import Prepared
from epro.responses.models import Response
from epro.responses.timeline.words import answer_text

ANSWERS_CORRECTED = "answers.corrected"
DATE_CORRECTED = "response.redated"


def events_of(responses: Collection[Response]) -> QuerySet[Event]:
    """The trail's events about these responses, oldest first."""
    events = Event.objects.filter(chain__in=_chains(responses), subject__in=[subject_of(each) for each in responses])
    return events.select_related("detail").order_by("chain", "sequence")


def original_answers(responses: Collection[Response], *, identify: bool) -> dict[int, dict[str, str]]:
    """What each corrected answer was when it was submitted, in words, by response id and item id."""
    by_subject = {subject_of(response): response for response in responses}
    found: dict[int, dict[str, str]] = defaultdict(dict)
    events = (event for chain in _chains(responses) for event in _corrections(chain) if event.subject in by_subject)
    for event in events:
        response, old = by_subject[event.subject], event.detail.old
        for key in old | event.detail.new:
            withheld = not identify and (
                event.identifying or key in now_identifying(response.instrument, response.participant.study_id)
            )
            found[response.pk].setdefault(key, "Withheld" if withheld else in_words(response, key, old))
    return dict(found)


def _chains(responses: Collection[Response]) -> set[str]:
    return {Place(participant_id=response.participant_id).chain for response in responses}


@Prepared
def _corrections(chain: str) -> QuerySet[Event]:
    return Event.objects.filter(chain=chain, action=ANSWERS_CORRECTED).select_related("detail").order_by("sequence")


def in_words(response: Response, key: str, answers: dict[str, Any]) -> str:
    """An item's answer on one side of a change."""
    if key not in answers:
        return "Not asked"
    item, value = response.definition.items[key], answers[key]
    if value is None:
        return "Left unanswered"
    return f"{item.describe(value)} ({value})" if item.type == "choice" else answer_text(item, value)
