"""Where moved answers came from, and where they are now. A move leaves a voided response that points to its copy."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from epro.batching import batched
from epro.responses.models import Response
from epro.studies.models import Participant

MOVED_OUT, MOVED_IN = "response.moved_out", "response.moved_in"


def latest_ids(response_ids: Collection[int]) -> set[int]:
    """The ids, with each response that was moved replaced by its latest copy."""
    latest, rest = set(), set(response_ids)
    while rest:
        moved: dict[int, int] = {}
        for batch in batched(rest):
            moved.update(
                Response.with_voided.filter(pk__in=batch, moved_to__isnull=False).values_list("pk", "moved_to")
            )
        latest |= rest - moved.keys()
        rest = set(moved.values())
    return latest


def latest_of(response: Response) -> Response:
    while response.moved_to:
        response = response.moved_to
    return response


def original_of(response: Response) -> Response | None:
    """The response that this one was copied from, by its last move."""
    return Response.with_voided.filter(moved_to=response).first()


@dataclass(frozen=True)
class Strays:
    """What moves have left in a record that is not that of the person who gave the answers."""

    theirs_elsewhere: list[Response]
    """Their answers, left voided in other people's records."""
    others_here: list[Response]
    """Other people's answers, left voided in their record."""
    linked: list[Response]
    """Each response in another record that came from theirs, or went to it, however indirectly."""


def strays_of(participant: Participant) -> Strays:
    own = Response.with_voided.filter(participant=participant)
    arrivals = Response.with_voided.filter(moved_to__participant=participant)
    ends = {latest_of(each) for each in (*own.exclude(moved_to=None), *arrivals)}
    strays = Strays([], [], [])
    for end in ends:
        for each in _back_from(end):
            is_here, is_theirs = each.participant_id == participant.pk, end.participant_id == participant.pk
            if not is_here:
                strays.linked.append(each)
            if is_here != is_theirs:
                (strays.others_here if is_here else strays.theirs_elsewhere).append(each)
    return strays


def _back_from(response: Response | None) -> Iterator[Response]:
    while response:
        yield response
        response = original_of(response)
