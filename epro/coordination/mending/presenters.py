"""Responses as the pages that put them right describe them."""

from dataclasses import dataclass
from datetime import datetime

from epro.audit.models import Event
from epro.responses.history import events_of
from epro.responses.mending.lineage import MOVED_OUT, latest_of
from epro.responses.mending.voiding import VOIDED
from epro.responses.models import Response
from epro.responses.results.caseload import headlines_among
from epro.studies.staff.access import Access, Permission
from epro.web.dates import shown_date
from instruments.rounding import display


@dataclass(frozen=True)
class Voiding:
    at: datetime
    who: str
    reason: str
    copy: Response | None
    """Where the answers are now, if they were moved and the reader may go there."""


def title_of(response: Response) -> str:
    return f"{response.definition.short_title}, {response.visit.name if response.visit else 'diary entry'}"


def described(response: Response) -> str:
    """Enough to tell which paper or sitting it was: when, how, and its first headline score."""
    how = response.get_mode_display().lower()
    if response.completed_on is None:
        given = sum(value is not None for value in response.answers.values())
        return f"a draft with {given} answer{'s' * (given != 1)}, {how}"
    values = {each.key: each.value for each in response.scores.all()}
    scores = [
        f"{score.title.lower()} {display(value, score.decimals)}"
        for score in headlines_among(response.definition.scores.values())
        if (value := values.get(score.id)) is not None
    ]
    return ", ".join([f"completed {shown_date(response.completed_on)}", how, *scores[:1]])


def voidings_of(access: Access, responses: list[Response]) -> dict[Response, Voiding]:
    """Who last voided or moved each of these voided responses, and why."""
    events = events_of(responses).filter(action__in=(VOIDED, MOVED_OUT))
    last = {int(event.subject.partition(":")[2]): event for event in events}
    return {each: _voiding(access, each, last[each.pk]) for each in responses if each.pk in last}


def _voiding(access: Access, response: Response, event: Event) -> Voiding:
    copy = latest_of(response)
    in_reach = copy != response and access.with_tests.everyone().filter(pk=copy.participant_id).exists()
    reason = event.detail.reason if access.can(Permission.IDENTIFY) else ""
    return Voiding(event.at, event.actor, reason, copy if in_reach else None)
