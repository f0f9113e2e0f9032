"""Answering a page at a time: start, save, submit."""

import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.jobs.queue import enqueue
from epro.queries import insert, update
from epro.responses.alerts.raising import raise_safety_alerts
from epro.responses.entry import answer_changes, draft_age
from epro.responses.entry.agenda import next_entries, questionnaires_at, visit_state
from epro.responses.entry.doubtful_answers import lacking
from epro.responses.entry.loading import locked_response, responses_of
from epro.responses.entry.post_order import PostStamp, take_in_order
from epro.responses.models import Response
from epro.responses.sources.pinning import catch_up
from epro.responses.tasks import score_submitted
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.consent import require_consent
from epro.studies.schedule.staff_forms import require_completer
from epro.studies.schedule.visit_completion import visit_of
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import refuse_in_error


class AlreadySubmitted(Refused):
    pass


class Lapsed(AlreadySubmitted):
    """A diary entry was left for too long, so it takes no more answers."""


class Unfinished(Refused):
    """A question that the logic shows has not been reached, or must be answered and was not."""


def fingerprint(answers: Mapping[str, Any], item_ids: Iterable[str]) -> str:
    """Stands for these items' answers as a page showed them, so that a later post can be known as stale."""
    shown = json.dumps([[key, answers[key]] for key in sorted(item_ids) if key in answers])
    return salted_hmac("epro.answers", shown, algorithm="sha256").hexdigest()[:16]


@transaction.atomic
def start_response(
    *, actor: Actor, visit: Visit, instrument: str, mode: Response.Mode = Response.Mode.LINK
) -> Response:
    """Starts a response, or returns the one that is there already, so that starting twice is harmless."""
    participant = visit.participant.locked()
    if mode != Response.Mode.STAFF:
        _admit(actor, participant)
    visit = visit_of(participant, visit.pk)
    offered = questionnaires_at(visit, responses_of(participant))
    questionnaire = next((each for each in offered if each.instrument.key == instrument), None)
    if questionnaire is None:
        raise Refused(f"{visit.name} does not include '{instrument}'.")
    if questionnaire.completed_by or mode == Response.Mode.STAFF:
        _admit_staff(actor, visit, instrument, questionnaire.completed_by, mode)
    if questionnaire.response:
        return _in_their_language(actor, questionnaire.response)
    if actor.is_patient and not (participant.study_state == Study.State.LIVE and visit.is_open(participant.today())):
        raise Refused("This questionnaire is not open.")
    _require_asking(actor, participant, visit, mode)
    require_consent(participant, for_staff_form=bool(questionnaire.completed_by))
    response = answer_changes.new_response(actor, questionnaire, mode, timezone.now())
    insert(response)
    visit.state = visit_state(visit, responses_of(participant)) if response.completed_by else Visit.State.STARTED
    update(visit, "state")
    record(actor, answer_changes.start_entry(response))
    return response


@transaction.atomic
def start_diary_entry(
    *, actor: Actor, participant: Participant, instrument: str, mode: Response.Mode = Response.Mode.LINK
) -> Response:
    """Starts a diary entry, or returns the diary's draft unless that has lapsed. Starting twice is harmless."""
    participant = _admit(actor, participant.locked())
    entry = next((each for each in next_entries(participant) if each.instrument.key == instrument), None)
    if entry is None:
        raise Refused(f"The study has no diary '{instrument}'.")
    if entry.response and draft_age.has_lapsed(entry.response):
        close_entry(SYSTEM, entry.response)
        return start_diary_entry(actor=actor, participant=participant, instrument=instrument, mode=mode)
    if entry.response:
        return _in_their_language(actor, entry.response)
    if actor.is_patient and participant.study_state != Study.State.LIVE:
        raise Refused("This diary is not open.")
    _require_asking(actor, participant, None, mode)
    require_consent(participant)
    response = answer_changes.new_response(actor, entry, mode, timezone.now())
    response.save()
    record(actor, answer_changes.start_entry(response))
    return response


@transaction.atomic
def save_answers(
    *,
    actor: Actor,
    response: Response,
    answers: Mapping[str, Any],
    seen: str | None = None,
    mode: Response.Mode | None = None,
    stamp: PostStamp | None = None,
) -> Response:
    """Stores one page. `seen` is the page's `fingerprint`; None in `answers` is "left unanswered".

    An answer that a later change hides stays in the draft, unused, so that changing back restores it.
    """
    response = open_draft(actor, response, mode)
    if stamp:
        take_in_order(response, stamp)
    before = response.answers
    given = answer_changes.checked(response, answers)
    if all(key in before and before[key] == value for key, value in given.items()):
        return response
    if seen is not None and seen != fingerprint(before, given):
        raise Conflict("This answer was changed somewhere else after the page was opened.")
    response.answers = before | given
    if given.keys() - response.flow().answers.keys():
        raise Conflict("This question no longer applies, because an earlier answer was changed.")
    response.revision += 1
    response.saved_at = timezone.now()
    if not before:
        _date_by_first_answer(actor, response)
    # An old tab's answer is kept, but is not a choice to go on with an outdated draft.
    if draft_age.may_be_outdated(response) and not draft_age.awaits_choice(response):
        response.continued_at = response.saved_at
    update(response, "answers", "revision", "saved_at", "continued_at")
    record(actor, *answer_changes.answer_entries(response, before, "answers.saved"))
    raise_safety_alerts(response, before=before)
    _note_mode(actor, response, mode)
    return response


@transaction.atomic
def submit(*, actor: Actor, response: Response, mode: Response.Mode | None = None) -> Response:
    """Submits a draft. The second time it raises `AlreadySubmitted`, having changed nothing."""
    response = open_draft(actor, response, mode)
    if not response.flow().complete:
        raise Unfinished("Some questions have not been seen yet.")
    if unmet := lacking(response.flow()):
        raise Unfinished(f"These questions must be answered: {', '.join(unmet)}.")
    require_consent(response.participant, for_staff_form=bool(response.completed_by))
    close_draft(actor, response)
    _note_mode(actor, response, mode)
    return response


def close_entry(actor: Actor, entry: Response, reason: str = "Lapsed") -> None:
    """Closes a diary's draft as it stands, marked partial and dated by its last answer. The caller holds the lock."""
    if all(value is None for value in entry.flow().answers.values()):
        answer_changes.begin_again(actor, entry, reason)  # there is nothing to keep
        return
    entry.partial = True
    answer_changes.complete_at(entry, entry.saved_at)
    close_draft(actor, entry, reason, at=entry.saved_at)


def close_draft(actor: Actor, response: Response, reason: str = "", *, at: datetime | None = None) -> None:
    """Drops hidden answers, stamps the response and queues its scoring. The caller holds the participant's lock."""
    before, participant = response.answers, response.participant
    visit = response.visit = visit_of(participant, response.visit_id) if response.visit_id else None
    response.submitted_at = response.saved_at = at or timezone.now()
    if response.completed_on is None:
        answer_changes.complete_at(response, response.submitted_at)
    assert response.completed_on
    response.answers = dict(response.flow().answers)
    response.late = visit is not None and response.completed_on > visit.closes_on
    response.revision += 1
    update(response)
    theirs = responses_of(participant) if visit else []
    if visit is not None:
        visit.state = visit_state(visit, theirs)
        if visit.state != Visit.State.MISSED:
            visit.missed_reason = ""
        update(visit, "state", "missed_reason")
    dropped = answer_changes.answer_entries(response, before, "answers.dropped")
    record(actor, *dropped, answer_changes.submission_entry(response, reason))
    raise_safety_alerts(response)
    catch_up(theirs)  # the patient may go straight back to a draft that was waiting for these answers
    enqueue(score_submitted, response_ids=[response.pk])


def _in_their_language(actor: Actor, response: Response) -> Response:
    """The response. A draft with no answers follows a change of the participant's language, or of what it reads."""
    if not (response.is_submitted or response.answers) and answer_changes.wording_in_new_language(response):
        answer_changes.begin_again(actor, response, "The participant's language changed")
    catch_up([response], anew=True)
    return response


def _date_by_first_answer(actor: Actor, draft: Response) -> None:
    """Has a draft that lay empty begin now, or it would be out of date as soon as it had an answer."""
    if draft.saved_at - draft.started_at > (draft_age.DAY if draft.visit_id else draft_age.SITTING):
        old, new = {"started_at": draft.started_at}, {"started_at": draft.saved_at}
        draft.started_at = draft.saved_at
        update(draft, "started_at")
        record(actor, Entry("draft.restarted", draft.participant, draft, old, new))


def _note_mode(actor: Actor, response: Response, mode: Response.Mode | None) -> None:
    """Records a change of mode or of who enters the answers: a draft that is continued another way has the latest."""
    old = {"mode": response.mode, "entered_by": response.entered_by_id}
    new = {"mode": mode, "entered_by": actor.user_id}
    if mode and old != new:
        response.mode, response.entered_by_id = mode, actor.user_id
        update(response, "mode", "entered_by")
        record(actor, Entry("response.mode_changed", response.participant, response, old, new))


def _admit(actor: Actor, participant: Participant) -> Participant:
    """Refuses unless the actor is the participant, who is locked, or their coordinator, and may answer now."""
    if not actor.is_patient:
        require(actor, Permission.COORDINATE, participant)
        refuse_in_error(participant)
    elif actor.participant_id != participant.pk:
        raise PermissionDenied
    elif participant.status != Participant.Status.ACTIVE:
        raise Refused("This questionnaire is not open.")
    if participant.study_state in (Study.State.DRAFT, Study.State.CLOSED):
        raise Refused("The study is not taking answers.")
    return participant


def _admit_staff(actor: Actor, visit: Visit, instrument: str, role: str, mode: Response.Mode | None) -> None:
    """Refuses unless this is a staff form, and the actor is filling it in as one of those whom it is for."""
    if not role or mode not in (None, Response.Mode.STAFF):
        raise PermissionDenied
    require_completer(actor, visit, instrument, role)


def _require_asking(actor: Actor, participant: Participant, visit: Visit | None, mode: Response.Mode | None) -> None:
    """Refuses to ask anyone at a missed visit, or once they have left. Staff can still type in answers from paper."""
    if not (actor.is_patient or mode in (Response.Mode.TELEPHONE, Response.Mode.PROXY)):
        return
    if visit is not None and visit.state == Visit.State.MISSED:
        raise Refused("This visit was marked as missed, so it takes no answers until it is reopened.")
    if participant.status != Participant.Status.ACTIVE:
        raise Refused(f"{participant.code} is no longer taking part.")


def open_draft(actor: Actor, response: Response, mode: Response.Mode | None) -> Response:
    """The draft, read again under the lock, as another request may have changed it. Refuses unless it takes answers."""
    revision = response.participant.revision
    draft = locked_response(response.pk)
    if draft.visit_id and (draft.completed_by or mode == Response.Mode.STAFF):
        _admit_staff(actor, visit_of(draft.participant, draft.visit_id), draft.instrument, draft.completed_by, mode)
    else:
        _admit(actor, draft.participant)
    if draft.voided_at:
        raise Refused("These answers were voided, so they cannot be continued.")
    if draft.is_submitted:
        raise AlreadySubmitted("These answers have already been received.")
    if draft_age.has_lapsed(draft):
        raise Lapsed("This diary entry was left for too long to be continued. Start a new one.")
    # The visit was read without a lock, so an edit that this request waited for is not in it yet.
    if draft.visit_id and draft.participant.revision != revision:
        draft.visit = visit_of(draft.participant, draft.visit_id)
    _require_asking(actor, draft.participant, draft.visit, mode or Response.Mode(draft.mode))
    return draft
