"""Loading a participant's responses, with all that answering them needs."""

from django.db.models import BigIntegerField, Exists, OuterRef, QuerySet

from epro.queries import Prepared
from epro.responses.models import Alert, Response
from epro.studies.models import Participant
from epro.studies.participants.links import is_token_of

_PARTICIPANT = ("participant__study", "participant__site", "participant__contact")


def response_of(participant: Participant, pk: int) -> Response | None:
    """The participant's response, with its definition and visit. It is None if the response is not theirs."""
    for response in _theirs(participant.pk, pk) if pk <= BigIntegerField.MAX_BIGINT else ():
        response.participant = participant
        return response
    return None


def response_by_link(token: str, pk: int) -> Response | None:
    """A response with its participant, in one query. It is None unless the token is that participant's."""
    found = _with_participant(pk) if pk <= BigIntegerField.MAX_BIGINT else ()
    return next((response for response in found if is_token_of(response.participant, token)), None)


def locked_response(pk: int) -> Response:
    """A fresh copy of the response, with its participant locked as by `Participant.locked`."""
    for response in _locked(pk):
        return response
    raise Response.DoesNotExist


def responses_of(participant: Participant) -> list[Response]:
    """The participant's responses, with their definitions."""
    responses = _all_theirs(participant.pk)
    for response in responses:
        response.participant = participant
    return responses


@Prepared
def _theirs(participant_id: int, pk: int) -> QuerySet[Response]:
    return _with_id(pk).filter(participant=participant_id)


@Prepared
def _with_participant(pk: int) -> QuerySet[Response]:
    return _with_id(pk).select_related(*_PARTICIPANT)


@Prepared
def _locked(pk: int) -> QuerySet[Response]:
    # After waiting for a lock, PostgreSQL reads again only the rows that it locks. So the response is locked too.
    return _with_id(pk).select_related(*_PARTICIPANT).select_for_update(of=["participant", "self"], no_key=True)


@Prepared
def _all_theirs(participant_id: int) -> QuerySet[Response]:
    return Response.objects.with_definition().filter(participant=participant_id)


def _with_id(pk: int) -> QuerySet[Response]:
    """Voided or not, as a page that was open may still bring an answer that must raise an alert."""
    alerted = Exists(Alert.objects.filter(response=OuterRef("pk"), safety=True))
    responses = Response.with_voided.with_definition().select_related("visit").filter(pk=pk)
    return responses.annotate(safety_alerted=alerted)  # type: ignore[no-redef]
