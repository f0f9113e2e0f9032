"""Entering finished questionnaires whole, many at a time."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.versions import current_version
from epro.errors import Refused
from epro.jobs.models import Job
from epro.jobs.queue import enqueue
from epro.responses import changes
from epro.responses.agenda import DiaryEntry, Questionnaire, questionnaires_at, visit_state
from epro.responses.alerts.raising import raise_safety_alerts
from epro.responses.models import Response
from epro.responses.tasks import score_submitted
from epro.studies.access import Access, Permission, require
from epro.studies.models import Study, Visit


@dataclass(frozen=True, kw_only=True)
class _Finished:
    """A question with no answer here was left unanswered."""

    instrument: str
    answers: Mapping[str, Any]
    completed_on: date
    mode: Response.Mode = Response.Mode.PAPER
    started_at: datetime | None = None
    submitted_at: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class Sheet(_Finished):
    """One finished questionnaire at a visit."""

    visit_id: int


@dataclass(frozen=True, kw_only=True)
class DiarySheet(_Finished):
    """One finished diary entry."""

    participant_id: int


@transaction.atomic
def enter_sheets(*, actor: Actor, study: Study, sheets: Sequence[Sheet], reason: str) -> tuple[list[Response], Job]:
    """All or none, and never over an existing response. Also returns the job that will score them."""
    visits = _locked_visits(admit(actor, study), {sheet.visit_id for sheet in sheets})
    existing: dict[int | None, list[Response]] = defaultdict(list)
    for response in Response.objects.filter(visit__in=visits).with_definition():
        existing[response.visit_id].append(response)
    versions = cache(current_version)
    responses = []
    for sheet in sheets:
        visit = visits[sheet.visit_id]
        responses.append(_response(actor, sheet, visit, questionnaires_at(visit, existing[visit.pk], versions)))
        existing[visit.pk].append(responses[-1])
    states = {pk: visit_state(visit, existing[pk]) for pk, visit in visits.items()}
    for state in set(states.values()):
        Visit.objects.filter(pk__in=[pk for pk in states if states[pk] == state]).update(state=state)
    return _store(actor, responses, reason)


@transaction.atomic
def enter_diary_sheets(
    *, actor: Actor, study: Study, sheets: Sequence[DiarySheet], reason: str
) -> tuple[list[Response], Job]:
    """All or none. Each becomes a new entry, beside any draft that the patient has."""
    ids = {sheet.participant_id for sheet in sheets}
    rows = admit(actor, study).participants().filter(pk__in=ids).select_related("site", "contact")
    participants = {each.pk: each for each in rows.select_for_update(of=["self"], no_key=True).order_by("pk")}
    if len(participants) < len(ids):
        raise Refused("A participant is not in this study, or not at one of your sites.")
    versions = {diary.instrument: current_version(diary.instrument) for diary in study.diaries.all()}
    made = Response.objects.filter(participant__in=ids, visit=None).values_list("participant", "instrument")
    last = Counter({(pk, key): occurrence for pk, key, occurrence in made.annotate(Max("occurrence"))})
    responses = []
    for sheet in sheets:
        if sheet.instrument not in versions:
            raise Refused(f"The study has no diary '{sheet.instrument}'.")
        diary = sheet.participant_id, sheet.instrument
        last[diary] += 1
        entry = DiaryEntry(participants[sheet.participant_id], versions[sheet.instrument], None, last[diary])
        responses.append(_finished(actor, sheet, entry))
    return _store(actor, responses, reason)


def admit(actor: Actor, study: Study) -> Access:
    """Whether this actor can enter answers in the study now."""
    access = require(actor, Permission.COORDINATE, study)
    if study.state in (Study.State.DRAFT, Study.State.CLOSED):
        raise Refused("The study is not taking answers.")
    return access


def _store(actor: Actor, responses: list[Response], reason: str) -> tuple[list[Response], Job]:
    Response.objects.bulk_create(responses)
    record(actor, *(entry for response in responses for entry in _entries(response, reason)))
    raise_safety_alerts(*responses)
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
    response = _finished(actor, sheet, questionnaire)
    response.late = sheet.completed_on > visit.closes_on
    return response


def _finished(actor: Actor, sheet: _Finished, questionnaire: Questionnaire | DiaryEntry) -> Response:
    now = timezone.now()
    response = changes.new_response(actor, questionnaire, sheet.mode, sheet.started_at or now)
    response.submitted_at = response.saved_at = sheet.submitted_at or now
    response.completed_on = sheet.completed_on
    blank = dict.fromkeys(response.definition.questions)
    response.answers = response.flow(blank | changes.checked(response, sheet.answers)).answers
    return response


def _entries(response: Response, reason: str) -> list[Entry]:
    return [
        changes.start_entry(response),
        *changes.answer_entries(response, {}, "answers.saved", reason),
        changes.submission_entry(response, reason),
    ]
