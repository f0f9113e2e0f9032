from django import template

from epro.coordination.mending.presenters import Voiding, voidings_of
from epro.responses.mending.lineage import original_of
from epro.responses.models import Response
from epro.studies.models import Note, Participant
from epro.studies.participants.notes import notes_for
from epro.studies.staff.access import Access

register = template.Library()


@register.simple_tag
def notes_on(access: Access, participant: Participant) -> list[Note]:
    return list(notes_for(access, participant).filter(struck_at=None))


@register.simple_tag
def voided_count(participant: Participant) -> int:
    return Response.with_voided.filter(participant=participant, voided_at__isnull=False).count()


@register.simple_tag
def voiding_of(access: Access, response: Response) -> Voiding | None:
    return voidings_of(access, [response]).get(response) if response.voided_at else None


@register.simple_tag
def moved_from(access: Access, response: Response) -> Response | None:
    """The response that this one was copied from, if the reader may open it."""
    original = original_of(response) if access.may["identify"] else None
    return original if original and access.with_tests.everyone().filter(pk=original.participant_id).exists() else None
