"""Entering finished questionnaires whole, many at a time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.models import Event
from epro.audit.staging import Staging
from epro.audit.trail import Entry, Place, record
from epro.errors import Refused
from epro.jobs.models import Job
from epro.jobs.queue import enqueue, report_progress
from epro.responses.alerts.raising import raise_safety_alerts
from epro.responses.entry import answer_changes
from epro.responses.entry.agenda import DiaryEntry, Questionnaire, questionnaires_at, visit_state
from epro.responses.entry.paper_versions import PaperVersions
from epro.responses.models import Response
from epro.responses.sources.pinning import pin_finished
from epro.responses.tasks import score_submitted
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.consent import day_for_consent, require_consents
from epro.studies.participants.doubts import Doubt, confirmation_entries
from epro.studies.schedule.visit_completion import staff_roles
from epro.studies.setup.study_versions import versions_for
from epro.studies.staff.access import Access, Permission, require


@dataclass(frozen=True, kw_only=True)
class _Finished:
    """What every finished sheet holds. A question with no answer here was left unanswered."""

    instrument: str
    answers: Mapping[str, Any]
    completed_on: date
    mode: Response.Mode = Response.Mode.PAPER
    started_at: datetime | None = None
    submitted_at: datetime | None = None
    partial: bool = False
    completed_time: time | None = None
    """By the participant's clock, if it is known. It is `now` in formulas."""
    version: int | None = None
    """The number of the version that was on the paper. By default, the one that the participant's site asks now."""
    confirmed: Sequence[Doubt] = ()
    """For the trail: the doubts about it that the actor has said are no mistake."""


@dataclass(frozen=True, kw_only=True)
class Sheet(_Finished):
    """One finished questionnaire at a visit."""

    visit_id: int


@dataclass(frozen=True, kw_only=True)
class DiarySheet(_Finished):
    """One finished diary entry."""

    participant_id: int


def enter_sheets(
    *,
    actor: Actor,
    study: Study,
    sheets: Sequence[Sheet],
    reason: str,
    on_stored: Callable[[list[Response]], None] | None = None,
) -> tuple[list[Response], Job]:
    """Stores sheets, all or none and never over an existing response, and returns them with their scoring job.

    Call it outside a transaction, and the slow part of a large batch holds no lock. `on_stored` is called last in the
    transaction that stores them.
    """
    batch = _Batch(actor, study, sheets, reason)
    with transaction.atomic():
        if not batch.hold():
            batch = _Batch(actor, study, sheets, reason)
        responses, job = batch.publish()
        if on_stored:
            on_stored(responses)
        return responses, job


@transaction.atomic
def enter_diary_sheets(
    *, actor: Actor, study: Study, sheets: Sequence[DiarySheet], reason: str
) -> tuple[list[Response], Job]:
    """Stores diary sheets, all or none. Each becomes a new entry, beside any draft that the patient has."""
    ids = {sheet.participant_id for sheet in sheets}
    rows = _admit_tests_too(actor, study).participants().filter(pk__in=ids).select_related("site", "contact")
    participants = {each.pk: each for each in rows.select_for_update(of=["self"], no_key=True).order_by("pk")}
    _check_tests_alone(actor, study, participants.values())
    if len(participants) < len(ids):
        raise Refused("A participant is not in this study, or not at one of your sites.")
    require_consents(study, [(participants[sheet.participant_id], sheet.completed_on) for sheet in sheets])
    versions, diaries = versions_for(study.pk), list(study.diaries.all())
    made = Response.with_voided.filter(participant__in=ids, visit=None).values_list("participant", "instrument")
    last = Counter({(pk, key): occurrence for pk, key, occurrence in made.annotate(Max("occurrence"))})
    responses, named = [], PaperVersions(study)
    for sheet in sheets:
        site = participants[sheet.participant_id].site
        if not any(each.instrument == sheet.instrument and each.since <= site.amendment for each in diaries):
            raise Refused(f"The study has no diary '{sheet.instrument}'.")
        diary = sheet.participant_id, sheet.instrument
        last[diary] += 1
        entry = DiaryEntry(participants[sheet.participant_id], versions(sheet.instrument, site.pk), None, last[diary])
        responses.append(_finished(actor, sheet, named.asked_in(entry, sheet.version)))
    pin_finished(responses)
    Response.objects.bulk_create(responses)
    record(actor, *_all_entries(responses, sheets, reason))
    return _follow_up(responses)


def admit(actor: Actor, study: Study) -> Access:
    """The actor's access, or a refusal if they cannot enter answers in the study now."""
    access = require(actor, Permission.COORDINATE, study)
    if study.state in (Study.State.DRAFT, Study.State.CLOSED):
        raise Refused("The study is not taking answers.")
    return access


def _admit_tests_too(actor: Actor, study: Study) -> Access:
    is_draft = study.state == Study.State.DRAFT
    return (require(actor, Permission.COORDINATE, study) if is_draft else admit(actor, study)).with_tests


def _check_tests_alone(actor: Actor, study: Study, participants: Iterable[Participant]) -> None:
    """A draft study takes answers from its test participants alone."""
    if {each.is_test for each in participants} != {True}:
        admit(actor, study)


class _Batch:
    """Everything that entering these sheets would store."""

    def __init__(self, actor: Actor, study: Study, sheets: Sequence[Sheet], reason: str) -> None:
        self._study = Study.objects.get(pk=study.pk)
        ids = {sheet.visit_id for sheet in sheets}
        rows = _admit_tests_too(actor, self._study).visits().filter(pk__in=ids)
        self._owners = set(rows.values_list("participant", flat=True))
        self._events = self._count_events()  # before anything else about them is read
        rows = rows.select_related("participant__site", "participant__contact")
        visits = {visit.pk: visit for visit in rows.prefetch_related("timepoint__assignments")}
        _check_tests_alone(actor, self._study, (visit.participant for visit in visits.values()))
        if len(visits) < len(ids):
            raise Refused("A visit is not in this study, or not at one of your sites.")
        require_consents(self._study, (_consenting(sheet, visits[sheet.visit_id]) for sheet in sheets))
        for visit in visits.values():
            visit.participant.study = self._study  # which the choice of wording reads
        existing: dict[int | None, list[Response]] = defaultdict(list)
        for response in Response.objects.filter(visit__in=ids).with_definition():
            existing[response.visit_id].append(response)
        versions, named = versions_for(study.pk), PaperVersions(self._study)
        self._responses: list[Response] = []
        for done, sheet in enumerate(sheets):
            if done % 500 == 0:
                report_progress(done, len(sheets))
            visit = visits[sheet.visit_id]
            response = _response(actor, sheet, visit, questionnaires_at(visit, existing[visit.pk], versions), named)
            self._responses.append(response)
            existing[visit.pk].append(response)
        pin_finished(self._responses)
        self._states = {pk: visit_state(visit, existing[pk]) for pk, visit in visits.items()}
        self._staging = Staging()
        self._staging.add(self._responses)
        self._staging.record(actor, _all_entries(self._responses, sheets, reason))

    def hold(self) -> bool:
        """Locks the participants, and says whether all is as it was. Any change to one of them adds an event."""
        owners = Participant.everyone.filter(pk__in=self._owners)
        list(owners.select_for_update(no_key=True).order_by("pk").values_list("pk"))
        same = Study.objects.filter(pk=self._study.pk, revision=self._study.revision, state=self._study.state)
        return same.exists() and self._count_events() == self._events

    def publish(self) -> tuple[list[Response], Job]:
        self._staging.publish()
        for state in set(self._states.values()):
            visits = Visit.objects.filter(pk__in=[pk for pk, each in self._states.items() if each == state])
            visits.update(state=state, **({} if state == Visit.State.MISSED else {"missed_reason": ""}))
        return _follow_up(self._responses)

    def _count_events(self) -> int:
        return Event.objects.filter(chain__in=[Place(participant_id=pk).chain for pk in self._owners]).count()


def _consenting(sheet: Sheet, visit: Visit) -> tuple[Participant, date]:
    return visit.participant, day_for_consent(sheet.completed_on, staff_roles(visit).get(sheet.instrument, ""))


def _follow_up(responses: list[Response]) -> tuple[list[Response], Job]:
    raise_safety_alerts(*responses)
    return responses, enqueue(score_submitted, response_ids=[response.pk for response in responses])


def _response(actor: Actor, sheet: Sheet, visit: Visit, offered: list[Questionnaire], named: PaperVersions) -> Response:
    questionnaire = next((each for each in offered if each.instrument.key == sheet.instrument), None)
    if questionnaire is None:
        raise Refused(f"{visit.name} of {visit.participant.code} does not include '{sheet.instrument}'.")
    if questionnaire.response:
        raise Refused(f"{visit.participant.code} already has answers to '{sheet.instrument}' at {visit.name}.")
    response = _finished(actor, sheet, named.asked_in(questionnaire, sheet.version))
    response.late = sheet.completed_on > visit.closes_on
    return response


def _finished(actor: Actor, sheet: _Finished, questionnaire: Questionnaire | DiaryEntry) -> Response:
    """The sheet as an unsaved response. `pin_finished` then applies its skip logic."""
    now = timezone.now()
    response = answer_changes.unpinned_response(actor, questionnaire, sheet.mode, sheet.started_at or now)
    response.submitted_at = response.saved_at = sheet.submitted_at or now
    response.completed_on, response.partial = sheet.completed_on, sheet.partial
    response.completed_time = sheet.completed_time
    blank = dict.fromkeys(response.definition.questions)
    response.answers = blank | answer_changes.checked(response, sheet.answers)
    return response


def _all_entries(responses: Sequence[Response], sheets: Sequence[_Finished], reason: str) -> Iterator[Entry]:
    for response, sheet in zip(responses, sheets, strict=True):
        yield answer_changes.start_entry(response)
        yield from answer_changes.answer_entries(response, {}, "answers.saved", reason)
        yield answer_changes.submission_entry(response, reason)
        yield from confirmation_entries(response.participant, response, sheet.confirmed)
