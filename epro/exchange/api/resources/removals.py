from datetime import datetime
from typing import Literal

from django.db.models import Q
from django.utils import timezone
from ninja import Query, Router
from pydantic import BaseModel, Field

from epro.exchange.api.filters import unmatched
from epro.exchange.api.gate import Call, operation
from epro.exchange.api.resources.scores import OVERLAP, storable
from epro.exchange.api.shapes import Moment, Page, PagingByParticipant, StudyKey
from epro.exchange.api.tokens.scopes import Scope
from epro.responses.models import Response
from epro.studies.staff.access import Access

router = Router(tags=["Scores"])


class Removal(BaseModel):
    participant_id: int
    response_id: int | None = Field(description="Null if it is the whole enrolment, with its visits and responses.")
    cause: Literal["voided", "moved", "enrolled_in_error"] = Field(
        description="A response that was moved comes again under a new id."
    )
    removed_at: datetime


class RemovalPage(Page):
    items: list[Removal]
    next_changed_since: datetime | None = Field(description="On the first page only, as with scores.")


class RemovalQuery(PagingByParticipant):
    changed_since: Moment | None = Field(None, description="Only those removed at or after this time.")


@operation(router, "GET", "/studies/{key}/removals", Scope.READ, "List removals", {200: RemovalPage})
def list_removals(request: Call, key: StudyKey, query: Query[RemovalQuery]) -> RemovalPage:
    """Responses that staff have voided or moved, and enrolments made in error. No other list holds them.

    Delete your copies before you fetch the scores. What is restored leaves this list, and its scores count as changed.
    """
    access, began, since = request.auth.access, timezone.now(), storable(query.changed_since)
    found = _enrolments(access, query, since) | _responses(access, query, since)
    ids, cursor = query.page_of(sorted(found))
    request.auth.note_reading("removals")
    return RemovalPage(
        items=[found[each] for each in ids],
        next_cursor=cursor,
        next_changed_since=None if query.cursor else began - OVERLAP,
        warnings=unmatched(access, query, ids),
    )


def _enrolments(access: Access, query: RemovalQuery, since: datetime | None) -> dict[tuple[int, int], Removal]:
    marked = Q(in_error_at__gte=since) if since else Q(in_error_at__isnull=False)
    people = access.everyone().filter(marked, pk__gt=query.after[0]).order_by("pk")
    return {
        (pk, 0): Removal(participant_id=pk, response_id=None, cause="enrolled_in_error", removed_at=at)
        for pk, at in people.values_list("pk", "in_error_at")[: query.limit + 1]
    }


def _responses(access: Access, query: RemovalQuery, since: datetime | None) -> dict[tuple[int, int], Removal]:
    voided = Response.with_voided.submitted().filter(participant__in=access.everyone(), voided_at__isnull=False)
    rows = voided.filter(pk__in=[pk for _, pk in query.following(voided, voided_at__gte=since)])
    return {
        (owner, pk): Removal(participant_id=owner, response_id=pk, cause="moved" if copy else "voided", removed_at=at)
        for owner, pk, copy, at in rows.values_list("participant", "pk", "moved_to", "voided_at")
    }
