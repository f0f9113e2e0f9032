"""Entering finished questionnaires whole, many at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.versions import current_version
from epro.errors import Refused
from epro.jobs.models import Job
from epro.jobs.queue import enqueue
from epro.responses import changes
from epro.responses.agenda import Questionnaire, questionnaires_at, visit_state
from epro.responses.models import Response
from epro.responses.tasks import score_submitted
from epro.studies.access import Access, Permission, require
from epro.studies.models import Study, Visit


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """One finished questionnaire. A question with no answer here was left unanswered."""

    visit_id: int
    instrument: str
    answers: Mapping[str, Any]
    completed_on: date
    mode: Response.Mode = Response.Mode.PAPER
    started_at: datetime | None = None
    submitted_at: datetime | None = None


@transaction.atomic
def enter_sheets(*, actor: Actor, study: Study, sheets: Sequence[Sheet], reason: str) -> tuple[list[Response], Job]:
    """All or none, and never over an existing response. Also returns the job that will score them."""
    access = require(actor, Permission.COORDINATE, study)
    if study.state in (Study.State.DRAFT, Study.State.CLOSED):
        raise Refused("The study is not taking answers.")
    visits = _locked_visits(access, {sheet.visit_id for sheet in sheets})
    existing: dict[int | None, list[Response]] = defaultdict(list)
    for response in Response.objects.filter(visit__in=visits).with_definition():
        existing[response.visit_id].append(response)
    versions = cache(current_version)
    responses = []
    for sheet in sheets:
        visit = visits[sheet.visit_id]
        responses.append(_response(actor, sheet, visit, questionnaires_at(visit, existing[visit.pk], versions)))
        existing[visit.pk].append(responses[-1])
    Response.objects.bulk_create(responses)
    states = {pk: visit_state(visit, existing[pk]) for pk, visit in visits.items()}
    for state in set(states.values()):
        Visit.objects.filter(pk__in=[pk for pk in states if states[pk] == state]).update(state=state)
    record(actor, *(entry for response in responses for entry in _entries(response, reason)))
    return responses, enqueue(score_submitted, response_ids=[response.pk for response in responses])


def _locked_visits(access: Access, ids: set[int]) -> dict[int, Visit]:
    visits = access.visits().filter(pk__in=ids)
    owners = access.participants().filter(pk__in=visits.values("participant"))
    list(owners.select_for_update(of=["self"], no_key=True).order_by("pk").values_list("pk"))
    found = visits.select_related("timepoint", "participant__site", "participant__contact").prefetch_related(
        "timepoint__assignments"
    )
    if len(found) < len(ids):
        raise Refused("A visit is not in this study, or not at one of your sites.")
    return {visit.pk: visit for visit in found}


def _response(actor: Actor, sheet: Sheet, visit: Visit, offered: list[Questionnaire]) -> Response:
    questionnaire = next((each for each in offered if each.instrument.key == sheet.instrument), None)
    if questionnaire is None:
        raise Refused(f"{visit.name} of {visit.participant.code} does not include '{sheet.instrument}'.")
    if questionnaire.response:
        raise Refused(f"{visit.participant.code} already has answers to '{sheet.instrument}' at {visit.name}.")
    now = timezone.now()
    response = changes.new_response(actor, questionnaire, sheet.mode, sheet.started_at or now)
    response.submitted_at = response.saved_at = sheet.submitted_at or now
    response.completed_on = sheet.completed_on
    response.late = sheet.completed_on > visit.closes_on
    blank = dict.fromkeys(response.definition.questions)
    response.answers = response.flow(blank | changes.checked(response, sheet.answers)).answers
    return response


def _entries(response: Response, reason: str) -> list[Entry]:
    return [
        changes.start_entry(response),
        *changes.answer_entries(response, {}, "answers.saved", reason),
        changes.submission_entry(response, reason),
    ]
