from datetime import date
from typing import Annotated

from ninja import Query, Router
from pydantic import BaseModel, Field

from epro.exchange.api.filters import unmatched
from epro.exchange.api.gate import Call, operation
from epro.exchange.api.shapes import Day, Id, Page, Paging, StudyKey, Text, spelt_out
from epro.exchange.api.tokens.scopes import Scope
from epro.exchange.api.visit_keys import DESCRIPTION, visit_filters
from epro.studies import models
from epro.studies.schedule.removed_visits import status_of

router = Router(tags=["Visits"])


class Visit(BaseModel):
    id: int
    participant_id: int
    code: str = Field(description="The participant's.")
    key: str = Field(description="`baseline`; `monthly.3` for a repeat; `baseline.u1` for an unscheduled visit.")
    name: str
    timepoint: str
    occurrence: int
    unscheduled: bool
    due_on: date
    closes_on: date = Field(description="The last day of its window.")
    status: Annotated[models.Visit.Status, spelt_out(models.Visit.Status)] = Field(
        description="As of today, where the participant lives. A `removed` visit is no longer in their schedule."
    )


class VisitPage(Page):
    items: list[Visit]


class VisitQuery(Paging):
    participant_id: Id | None = None
    timepoint: Text | None = Field(None, description=DESCRIPTION)
    due_from: Day | None = Field(None, description="Due on or after this day.")
    due_to: Day | None = Field(None, description="Due on or before this day.")


@operation(router, "GET", "/studies/{key}/visits", Scope.READ, "List visits", {200: VisitPage})
def list_visits(request: Call, key: StudyKey, query: Query[VisitQuery]) -> VisitPage:
    """A visit is one participant's turn at a timepoint."""
    rows = request.auth.access.visits().select_related("timepoint", "participant__site")
    visits, cursor = query.page(
        rows.prefetch_related("timepoint__assignments"),
        participant=query.participant_id,
        due_on__gte=query.due_from,
        due_on__lte=query.due_to,
        **visit_filters(query.timepoint),
    )
    request.auth.note_reading("visits", visits[0].participant if visits and query.participant_id else None)
    warnings = unmatched(request.auth.access, query, visits)
    return VisitPage(items=[_visit(visit) for visit in visits], next_cursor=cursor, warnings=warnings)


def _visit(visit: models.Visit) -> Visit:
    same = ("id", "participant_id", "key", "name", "occurrence", "unscheduled", "due_on", "closes_on")
    return Visit(
        **{name: getattr(visit, name) for name in same},
        code=visit.participant.code,
        timepoint=visit.timepoint.key,
        status=status_of(visit, visit.participant.today()),
    )
