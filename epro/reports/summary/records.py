"""All that a summary reads about a participant. Each query is a simple one, and the rows are joined up here."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model, QuerySet

from epro.queries import Prepared
from epro.responses.alerts.reading import SEE_ALERTS
from epro.responses.models import Alert, ExternalValue, Response, Score
from epro.studies.access import Access
from epro.studies.models import Assignment, Attribute, Participant, Visit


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
    visits = {visit.pk: visit for visit in _visits(participant.pk)}
    _fill(responses.values(), "scores", _scores(participant.pk), by="response_id")
    timepoints = [visit.timepoint for visit in visits.values()]
    _fill(timepoints, "assignments", _assignments(participant.study_id), by="timepoint_id")
    for visit in visits.values():
        visit.participant = participant
    for response in responses.values():
        response.participant = participant
        if response.visit_id:
            response.visit = visits[response.visit_id]
    for alert in alerts:
        alert.response = responses[alert.response_id]
    for value in external:
        value.visit = visits[value.visit_id]
    return Records([*visits.values()], [*responses.values()], alerts, external, _attributes(participant.study_id))


def _fill(parents: Iterable[Model], relation: str, children: Iterable[Model], *, by: str) -> None:
    """Leaves the parents as `prefetch_related(relation)` would."""
    groups: dict[int, list[Model]] = defaultdict(list)
    for child in children:
        groups[getattr(child, by)].append(child)
    for parent in parents:
        rows: Any = getattr(parent, relation).all()
        rows._result_cache, rows._prefetch_done = groups[parent.pk], True
        vars(parent).setdefault("_prefetched_objects_cache", {})[relation] = rows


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
def _visits(participant_id: int) -> QuerySet[Visit]:
    return Visit.objects.filter(participant=participant_id).select_related("timepoint")


@Prepared
def _assignments(study_id: int) -> QuerySet[Assignment]:
    return Assignment.objects.filter(timepoint__study=study_id)


@Prepared
def _attributes(study_id: int) -> QuerySet[Attribute]:
    return Attribute.objects.filter(study=study_id)
