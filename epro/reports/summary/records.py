"""All that a summary reads about a participant. Each query is a simple one, and the rows are joined up here."""

from dataclasses import dataclass

from django.db.models import QuerySet

from epro.queries import Prepared, attach
from epro.responses.alerts.reading import SEE_ALERTS
from epro.responses.models import Alert, ExternalValue, Response, Score
from epro.studies.models import Attribute, Participant, Visit
from epro.studies.schedule.visit_completion import visits_of
from epro.studies.staff.access import Access


@dataclass(frozen=True)
class Records:
    visits: list[Visit]
    """With their timepoints' assignments."""
    responses: list[Response]
    """With their visits, definitions and scores."""
    alerts: list[Alert]
    external: list[ExternalValue]
    attributes: list[Attribute]


def records_of(participant: Participant, access: Access) -> Records:
    # A row is read before the one that it points to, so none can point to one that was added in between.
    alerts = _alerts(participant.pk) if access.can(SEE_ALERTS) else []
    external = _external(participant.pk)
    responses = {response.pk: response for response in _responses(participant.pk)}
    visits = {visit.pk: visit for visit in visits_of(participant)}
    attach(responses.values(), "scores", _scores(participant.pk))
    for response in responses.values():
        response.participant = participant
        if response.visit_id:
            response.visit = visits[response.visit_id]
    for alert in alerts:
        if alert.response_id in responses:  # or else it was voided, and is loaded when it is read
            alert.response = responses[alert.response_id]
    for value in external:
        value.visit = visits[value.visit_id]
    return Records([*visits.values()], [*responses.values()], alerts, external, _attributes(participant.study_id))


@Prepared
def _alerts(participant_id: int) -> QuerySet[Alert]:
    return Alert.objects.filter(participant=participant_id).select_related("acknowledged_by")


@Prepared
def _external(participant_id: int) -> QuerySet[ExternalValue]:
    values = ExternalValue.objects.filter(visit__participant=participant_id)
    return values.select_related("measure").order_by("visit__due_on", "visit_id")


@Prepared
def _responses(participant_id: int) -> QuerySet[Response]:
    responses = Response.objects.with_definition().filter(participant=participant_id)
    return responses.select_related("entered_by").order_by("occurrence", "pk")


@Prepared
def _scores(participant_id: int) -> QuerySet[Score]:
    return Score.objects.filter(response__participant=participant_id)


@Prepared
def _attributes(study_id: int) -> QuerySet[Attribute]:
    return Attribute.objects.filter(study=study_id)
