"""What a participant is asked at each visit and in their diaries, and how far they have got."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from inspect import unwrap

from django.db.models import Max

from epro.catalogue.models import Pack, Version
from epro.catalogue.versions import current_version
from epro.responses.entry.loading import responses_of
from epro.responses.models import Response
from epro.studies.language.wording_choice import Wording, wording_for
from epro.studies.models import Participant, Study, Visit
from epro.studies.schedule.visit_completion import (
    assigned_parts,
    decides_state,
    diaries_of,
    is_fulfilled,
    staff_roles,
    visits_of,
)
from epro.studies.setup.study_versions import at_site, version_for, versions_for
from instruments.definition import Instrument


class _Asked:
    """What a questionnaire and a diary entry share: the words they are asked in, and what holds them back."""

    version: Version
    response: Response | None

    @property
    def _participant(self) -> Participant:
        raise NotImplementedError

    @property
    def _reader(self) -> Participant:
        return self._participant

    @cached_property
    def _wording(self) -> Wording:
        return Wording(self.response.pack) if self.response else wording_for(self.version, self._reader)

    @property
    def pack(self) -> Pack | None:
        return self._wording.pack

    @property
    def instrument(self) -> Instrument:
        return self.version.worded(self.pack)

    @property
    def held_back(self) -> str:
        """Why the questionnaire cannot be started, or nothing."""
        if self.response:
            return ""
        instrument, participant = self.version.instrument, self._participant
        for name, attribute in instrument.attributes.items():
            if not (attribute.source or participant.all_attributes.get(name)):
                shown = f"{instrument.short_title} shows '{attribute.label}'"
                return f"{shown}, which is not yet recorded for {participant.code}."
        return self._wording.lack


@dataclass(frozen=True)
class Questionnaire(_Asked):
    """One instrument at one visit. Once started, it keeps the version, wording and parts that it began with."""

    visit: Visit
    version: Version
    parts: list[str]
    response: Response | None
    completed_by: str = ""
    """The role of the staff who complete it. It is empty for the patient's own."""

    @property
    def _participant(self) -> Participant:
        return self.visit.participant

    @property
    def _reader(self) -> Participant:
        """Staff read a form in its own language, whatever the participant's."""
        if not self.completed_by:
            return self._participant
        reader = copy.copy(self._participant)
        reader.language = self.version.instrument.language
        return reader

    @property
    def is_submitted(self) -> bool:
        return self.response is not None and self.response.is_submitted

    def is_answerable(self, today: date) -> bool:
        """Whether the patient can answer it. A draft can be finished after its window has closed."""
        if self.completed_by:
            return False
        if self.response is not None:
            return not self.response.is_submitted and self.visit.state != Visit.State.MISSED
        return self.visit.is_open(today) and not self.held_back


@dataclass(frozen=True)
class DiaryEntry(_Asked):
    """The next entry in one of a participant's diaries: their draft, if they have one, or else a new one."""

    participant: Participant
    version: Version
    response: Response | None
    occurrence: int

    @property
    def _participant(self) -> Participant:
        return self.participant

    @property
    def parts(self) -> list[str]:
        return self.response.parts if self.response else [part.id for part in self.instrument.parts]


def agenda(participant: Participant) -> dict[Visit, list[Questionnaire]]:
    """Every visit in order of date, with its questionnaires."""
    responses, versions = responses_of(participant), versions_for(participant.study_id)
    return {visit: questionnaires_at(visit, responses, versions) for visit in visits_of(participant)}


def answerable(participant: Participant) -> list[Questionnaire]:
    """What the patient can answer now, in the order to offer it."""
    if participant.status != Participant.Status.ACTIVE:
        return []
    today = participant.today()
    return [
        questionnaire
        for questionnaires in agenda(participant).values()
        for questionnaire in questionnaires
        if questionnaire.is_answerable(today) and _takes(participant, questionnaire)
    ]


def next_entries(participant: Participant) -> list[DiaryEntry]:
    """The participant's next entry in each of the study's diaries."""
    entries = []
    for diary in diaries_of(participant):
        made = participant.responses.filter(instrument=diary.instrument, visit=None)
        if draft := made.filter(submitted_at=None).with_definition().first():
            entries.append(DiaryEntry(participant, draft.version, draft, draft.occurrence))
        else:
            ever = Response.with_voided.filter(participant=participant, instrument=diary.instrument, visit=None)
            last = ever.aggregate(last=Max("occurrence", default=0))["last"]
            version = version_for(diary.study_id, diary.instrument, participant.site_id)
            entries.append(DiaryEntry(participant, version, None, last + 1))
    return entries


def answerable_entries(participant: Participant) -> list[DiaryEntry]:
    """The diary entries that the patient can start or resume now."""
    if participant.status != Participant.Status.ACTIVE:
        return []
    return [entry for entry in next_entries(participant) if not entry.held_back and _takes(participant, entry)]


def _takes(participant: Participant, asked: Questionnaire | DiaryEntry) -> bool:
    """Whether the study takes these answers now. A paused study lets a patient finish, but not start."""
    if participant.study.locked_at:
        return False
    state = participant.study_state
    return state == Study.State.LIVE or (state == Study.State.PAUSED and asked.response is not None)


def questionnaires_at(
    visit: Visit, responses: Iterable[Response], versions: Callable[[str], Version] = current_version
) -> list[Questionnaire]:
    """What the visit asks. For many visits of a study, pass one `versions_for` it."""
    if unwrap(versions) is current_version:  # cached or not, which is how a caller asks for the usual version
        versions = versions_for(visit.study_id)
    started = {response.instrument: response for response in responses if response.visit_id == visit.pk}
    assigned, roles = assigned_parts(visit), staff_roles(visit)
    found = []
    for key in {**assigned, **started}:
        if response := started.get(key):
            found.append(Questionnaire(visit, response.version, response.parts, response, response.completed_by))
        elif visit.state != Visit.State.COMPLETE or key in roles:
            version = at_site(versions, visit.participant.site_id)(key)
            parts = [part.id for part in version.instrument.parts if not assigned[key] or part.id in assigned[key]]
            found.append(Questionnaire(visit, version, parts, None, roles.get(key, "")))
    return _sources_first(found)


def _sources_first(waiting: list[Questionnaire]) -> list[Questionnaire]:
    """The study's order, but with each form after any that it reads. Forms that read each other stay as they are."""
    reads = {each.version.key: {it.form for it in each.version.instrument.read_elsewhere.values()} for each in waiting}
    ordered = []
    while any(reads.values()):
        ready = (each for each in waiting if (reads[each.version.key] - {each.version.key}).isdisjoint(reads))
        ordered.append(first := next(ready, waiting[0]))
        waiting.remove(first)
        del reads[first.version.key]
    return ordered + waiting


def visit_state(visit: Visit, responses: Iterable[Response]) -> Visit.State:
    """The state that these responses put the visit in."""
    here = [
        each
        for each in responses
        if each.visit_id == visit.pk and decides_state(visit, each.instrument, each.completed_by)
    ]
    if not here:
        return Visit.State(visit.state)
    if not is_fulfilled(visit, {response.instrument: response.is_submitted for response in here}):
        # One late paper must not put a missed visit back on the worklist.
        return Visit.State.MISSED if visit.state == Visit.State.MISSED else Visit.State.STARTED
    return Visit.State.COMPLETE
