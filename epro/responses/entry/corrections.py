"""What staff may do to a response that exists: correct it, finalise its draft, or replace its draft from paper."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.queue import enqueue
from epro.responses.alerts.raising import raise_safety_alerts
from epro.responses.entry import answer_changes
from epro.responses.entry.answering import AlreadySubmitted, close_draft
from epro.responses.history import ANSWERS_CORRECTED, DATE_CORRECTED
from epro.responses.models import Response
from epro.responses.results.series import baselines_of
from epro.responses.sources.pinning import origins_of, pin
from epro.responses.tasks import score_submitted
from epro.studies.models import Study
from epro.studies.participants.consent import day_for_consent, require_consents
from epro.studies.participants.doubts import Doubt, confirmation_entries
from epro.studies.staff.access import Access, Permission, require
from epro.studies.staff.editing import check_revision, refuse_in_error
from instruments.flow import State


@transaction.atomic
def correct_response(
    *,
    actor: Actor,
    response: Response,
    answers: Mapping[str, Any],
    reason: str,
    completed_on: date | None = None,
    revision: int | None = None,
    confirmed: Sequence[Doubt] = (),
) -> Response:
    """Corrects a submitted response. Questions not in `answers` keep theirs, and an answer that it hides is dropped."""
    response = _begin(actor, response, revision, reason, or_own=True)
    if not response.is_submitted:
        raise Refused("These answers are still a draft. Finalise it, or replace it from paper.")
    before, dated = response.answers, _dating(response)
    unreached = {key for key, state in response.flow().states.items() if state == State.NOT_REACHED}
    if completed_on is not None and completed_on != response.completed_on:
        _set_date(response, completed_on)
    given = answer_changes.checked(response, answers)
    # A blank cell does not make a question that the patient never reached into one that they left.
    given = {key: value for key, value in given.items() if value is not None or key not in unreached}
    blank = dict.fromkeys(key for key in response.definition.questions if key not in unreached)
    _set_answers(response, blank | before, given)
    if response.answers == before and _dating(response) == dated:
        raise Refused("Nothing was changed, so there is nothing to save.")
    response.revision += 1
    response.save(update_fields=["answers", "completed_on", "late", "revision"])
    entries = list(answer_changes.answer_entries(response, before, ANSWERS_CORRECTED, reason))
    if _dating(response) != dated:
        entries.append(Entry(DATE_CORRECTED, response.participant, response, dated, _dating(response), reason))
    record(actor, *entries, *confirmation_entries(response.participant, response, confirmed))
    raise_safety_alerts(response, before=before)
    _rescore(response)
    return response


@transaction.atomic
def finalise_draft(*, actor: Actor, response: Response, reason: str, revision: int | None = None) -> Response:
    """Closes an abandoned draft as it stands, marked partial and dated by its last saved answer."""
    response = _begin_on_draft(actor, response, revision, reason)
    if all(value is None for value in response.flow().answers.values()):
        raise Refused("This draft has no answers to keep. Mark the visit as missed instead.")
    response.partial = True
    answer_changes.complete_at(response, response.saved_at)
    close_draft(actor, response, reason)
    return response


@transaction.atomic
def replace_draft(
    *,
    actor: Actor,
    response: Response,
    answers: Mapping[str, Any],
    completed_on: date,
    reason: str,
    revision: int | None = None,
    confirmed: Sequence[Doubt] = (),
) -> Response:
    """Puts a whole paper questionnaire in the draft's place. The trail keeps the draft's answers."""
    response = _begin_on_draft(actor, response, revision, reason)
    require_consents(
        response.participant.study, [(response.participant, day_for_consent(completed_on, response.completed_by))]
    )
    before, mode = response.answers, response.mode
    _set_date(response, completed_on)
    pin(response)  # as any paper of that date would be
    _set_answers(response, dict.fromkeys(response.definition.questions), answer_changes.checked(response, answers))
    response.mode, response.entered_by_id = Response.Mode.PAPER, actor.user_id
    new = {"mode": response.mode} | ({"read": origins_of(response)} if response.sources else {})
    replaced = Entry("draft.replaced", response.participant, response, {"mode": mode}, new, reason)
    record(actor, replaced, *answer_changes.answer_entries(response, before, "answers.replaced", reason))
    raise_safety_alerts(response, before=before)
    close_draft(actor, response, reason)
    record(actor, *confirmation_entries(response.participant, response, confirmed))
    return response


def may_correct(access: Access, response: Response) -> bool:
    """A coordinator corrects any answers. A clinician corrects the staff forms that they themselves completed."""
    is_own = bool(response.completed_by) and response.entered_by_id == access.actor.user_id
    return access.can(Permission.COORDINATE) or (is_own and access.can(Permission.IDENTIFY))


def _begin(actor: Actor, response: Response, revision: int | None, reason: str, *, or_own: bool = False) -> Response:
    participant = response.participant.locked()
    access = require(actor, Permission.READ, participant)
    if not (or_own and may_correct(access, response)):
        access.require(Permission.COORDINATE)
    refuse_in_error(participant)
    if participant.study_state in (Study.State.DRAFT, Study.State.CLOSED):
        raise Refused("The study is not taking answers.")
    if not reason.strip():
        raise Refused("Give a reason.")
    stored = participant.responses.with_definition().filter(pk=response.pk).first()
    if stored is None:
        raise Refused("These answers have been voided or moved.")
    check_revision(stored.revision, revision)
    return stored


def _begin_on_draft(actor: Actor, response: Response, revision: int | None, reason: str) -> Response:
    response = _begin(actor, response, revision, reason)
    if response.is_submitted:
        raise AlreadySubmitted("These answers have already been received. Correct them instead.")
    return response


def _dating(response: Response) -> dict[str, Any]:
    return {"completed_on": response.completed_on, "late": response.late}


def _set_date(response: Response, completed_on: date) -> None:
    if completed_on > response.participant.today():
        raise Refused("The date cannot be in the future.")
    response.completed_on = completed_on
    response.late = response.visit is not None and completed_on > response.visit.closes_on


def _set_answers(response: Response, kept: dict[str, Any], given: dict[str, Any]) -> None:
    flow = response.flow(kept | given)
    if stray := [key for key in flow.hidden if key in given and given[key] != kept.get(key)]:
        raise Refused(f"These questions do not apply, so they cannot have an answer: {', '.join(stray)}.")
    response.answers = flow.answers


def _rescore(response: Response) -> None:
    """Queues rescoring of the response and follow-ups that use it as baseline, so no page shows a stale score."""
    responses = response.participant.responses
    series = list(responses.filter(instrument=response.instrument).submitted().with_definition())
    stale = [each.pk for each in series if each == response or response in baselines_of(each, series).values()]
    responses.filter(pk__in=stale).update(scored_at=None)
    response.scored_at = None
    enqueue(score_submitted, response_ids=stale)
