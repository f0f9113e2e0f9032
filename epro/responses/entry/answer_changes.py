"""The steps that every way of answering shares: checking answers, and describing a change for the trail."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.responses.entry.agenda import DiaryEntry, Questionnaire
from epro.responses.models import Response
from epro.responses.sources.pinning import origins_of, pin
from epro.studies.language.wording_choice import Wording, wording_for
from instruments.errors import AnswerError


def new_response(
    actor: Actor, questionnaire: Questionnaire | DiaryEntry, mode: Response.Mode, at: datetime
) -> Response:
    """A new, unsaved response, pinned to what the patient is about to see."""
    response = unpinned_response(actor, questionnaire, mode, at)
    pin(response)
    return response


def unpinned_response(
    actor: Actor, questionnaire: Questionnaire | DiaryEntry, mode: Response.Mode, at: datetime
) -> Response:
    """A new, unsaved response that has yet to pin what it reads from elsewhere, as a batch does for all at once."""
    instrument = questionnaire.instrument
    if isinstance(questionnaire, DiaryEntry):
        participant, visit, occurrence = questionnaire.participant, None, questionnaire.occurrence
    else:
        participant, visit, occurrence = questionnaire.visit.participant, questionnaire.visit, 1
    if reason := questionnaire.held_back:
        raise Refused(reason)
    return Response(
        participant=participant,
        visit=visit,
        instrument=instrument.key,
        occurrence=occurrence,
        version=questionnaire.version,
        parts=questionnaire.parts,
        pack=questionnaire.pack,
        wording=instrument.wording,
        language=instrument.language,
        attributes={
            key: participant.all_attributes[key] for key, each in instrument.attributes.items() if not each.source
        },
        follow_up=visit is not None and visit.is_follow_up,
        mode=mode,
        completed_by=questionnaire.completed_by if isinstance(questionnaire, Questionnaire) else "",
        entered_by_id=actor.user_id,
        started_at=at,
        saved_at=at,
    )


def wording_in_new_language(draft: Response) -> Wording | None:
    """The wording that the participant would be asked in now, if its language is not the draft's."""
    if draft.completed_by or draft.language == draft.participant.language:
        return None
    wording = wording_for(draft.version, draft.participant)
    return None if wording.lack or draft.version.worded(wording.pack).language == draft.language else wording


def begin_again(actor: Actor, draft: Response, reason: str = "") -> None:
    """Empties a draft, and pins the present wording and attributes. The caller holds the participant's lock.

    It keeps its version, by which its alerts and the answers in the trail are read.
    """
    participant, before, old = draft.participant, draft.answers, _beginning(draft)
    if not (wording := wording_for(draft.version, participant)).lack:
        draft.pack = wording.pack
        draft.wording, draft.language = draft.definition.wording, draft.definition.language
    draft.attributes = {
        key: participant.all_attributes.get(key) or was for key, was in draft.entered_attributes.items()
    }
    pin(draft)
    draft.answers, draft.continued_at = {}, None
    draft.started_at = draft.saved_at = timezone.now()
    draft.revision += 1
    draft.save()
    restarted = Entry("draft.restarted", participant, draft, old, _beginning(draft), reason)
    record(actor, restarted, *answer_entries(draft, before, "answers.saved", reason))


def _beginning(draft: Response) -> dict[str, Any]:
    pack = draft.pack.number if draft.pack else None
    return {"started_at": draft.started_at, "wording": draft.wording, "language": draft.language, "pack": pack} | _read(
        draft
    )


def _read(response: Response) -> dict[str, Any]:
    """Where its pinned values came from. The values are in the trail already, and guarded there."""
    return {"read": origins_of(response)} if response.sources else {}


def complete_at(response: Response, moment: datetime) -> None:
    """Fixes `today` and `now` by the participant's clock, so that a later change of their time zone moves neither."""
    local = moment.astimezone(response.participant.zone)
    response.completed_on, response.completed_time = local.date(), local.time().replace(second=0, microsecond=0)


def checked(response: Response, answers: Mapping[str, Any]) -> dict[str, Any]:
    """The answers in their stored form. Forms and files check first; this is the guard behind them."""
    items = response.definition.questions
    clean = {}
    for key, value in answers.items():
        if key not in items:
            raise Refused(f"{response.definition.short_title} has no question '{key}'.")
        try:
            clean[key] = None if value is None else items[key].as_recorded.clean(value)
        except AnswerError as error:
            raise Refused(f"{key}: {error}") from None
        if clean[key] is not None and items[key].identifying and response.participant.erased_at:
            raise Refused(f"The identity of {response.participant.code} was erased, so '{key}' must be left empty.")
    return clean


def start_entry(response: Response) -> Entry:
    new = {
        "instrument": response.instrument,
        "version": response.version.number,
        "visit": response.visit.key if response.visit else None,
        "parts": response.parts,
        "wording": response.wording,
        "language": response.language,
        "mode": response.mode,
        **({"completed_by": response.completed_by} if response.completed_by else {}),
        **({"pack": response.pack.number} if response.pack else {}),
        **_read(response),
    }
    return Entry("response.started", response.participant, response, new=new)


def answer_entries(response: Response, before: Mapping[str, Any], action: str, reason: str = "") -> Iterator[Entry]:
    """The trail's entries for a change from `before` to the response's answers. An id in `old` alone was removed."""
    after, items = response.answers, response.definition.items
    changed = [key for key in {**before, **after} if before.get(key, ...) != after.get(key, ...)]
    for identifying in (False, True):
        if keys := [key for key in changed if items[key].identifying == identifying]:
            old = {key: before[key] for key in keys if key in before}
            new = {key: after[key] for key in keys if key in after}
            yield Entry(action, response.participant, response, old, new, reason, identifying)


def submission_entry(response: Response, reason: str = "") -> Entry:
    new: dict[str, Any] = {"completed_on": response.completed_on, "late": response.late, "partial": response.partial}
    if response.definition.uses_now and response.now:
        new["now"] = f"{response.now:%Y-%m-%d %H:%M}"
    return Entry("response.submitted", response.participant, response, new=new, reason=reason)
