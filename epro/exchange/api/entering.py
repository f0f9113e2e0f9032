"""Entering one finished questionnaire, in a way that is safe to repeat."""

from collections.abc import Iterator
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from epro.catalogue.versions import now_identifying
from epro.errors import Refused
from epro.exchange.api.errors import Failure
from epro.exchange.api.gate import Caller, refuse_any
from epro.exchange.api.shapes import Body, Day, Id, Reason
from epro.exchange.api.tokens.scopes import Scope
from epro.jobs.queue import run_now
from epro.responses.entry.agenda import Questionnaire, questionnaires_at
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import Response
from epro.studies.models import Visit
from epro.web.forms import EARLIEST
from instruments.errors import AnswerError
from instruments.flow import Flow, State

_EXAMPLE = {
    "visit_id": 1,
    "instrument": "tsqm",
    "completed_on": "2026-03-25",
    "mode": "paper",
    "answers": {"q1": 5, "q2": 6, "q3": 4},
    "reason": "Scanned from the clinic form",
}
_OUT_OF_PLACE = {
    State.SKIPPED: "The skip logic leaves this question out, so it cannot have an answer.",
    State.NOT_ASKED: "This question is not given at this visit.",
}


def _one_error(value: object, check: ValidatorFunctionWrapHandler) -> Any:
    """Gives one error for a bad answer, in place of one for each type that it is not."""
    try:
        return check(value)
    except ValidationError:
        raise ValueError("Give a number, text, a list of codes or null") from None


Value = Annotated[int | float | str | list[int | str] | None, WrapValidator(_one_error)]


class NewResponse(Body, json_schema_extra={"examples": [_EXAMPLE]}):
    visit_id: Id
    instrument: str = Field(description="An instrument's key.")
    completed_on: Day = Field(description="When the patient answered.")
    mode: Response.Mode = Field(strict=False, description="How the patient answered. `link` is on their own device.")
    answers: dict[str, Value] = Field(min_length=1, description="By item id. A question left out was unanswered.")
    reason: Reason


def enter_once(caller: Caller, asked: NewResponse) -> tuple[int, bool]:
    """The response's id, and whether this call stored it."""
    access = caller.access
    visit = get_object_or_404(access.visits(), pk=asked.visit_id)
    if visit.participant.data_withdrawn:
        raise Refused("This participant has withdrawn their data.")
    questionnaire = _questionnaire(visit, asked.instrument)
    answers = _checked(caller, questionnaire, asked)
    stored = visit.responses.filter(instrument=asked.instrument)
    if questionnaire.response is None:
        facts = asked.model_dump(exclude={"answers", "reason"})
        try:
            (response,), job = enter_sheets(
                actor=access.actor,
                study=access.study,
                sheets=[Sheet(answers=answers, **facts)],
                reason=asked.reason.strip(),
            )
        except Refused:
            if not stored.exists():  # otherwise the same call got there first
                raise
        else:
            run_now(job)
            return response.pk, True
    response = stored.get()
    refuse_any("conflict", dict(_differences(response, asked, answers)))
    return response.pk, False


def _questionnaire(visit: Visit, instrument: str) -> Questionnaire:
    offered = {each.instrument.key: each for each in questionnaires_at(visit, visit.responses.with_definition())}
    if instrument not in offered:
        raise Failure("invalid", {"instrument": f"This visit does not include it. It has: {', '.join(offered)}."})
    if reason := offered[instrument].held_back:
        raise Refused(reason)
    return offered[instrument]


def _checked(caller: Caller, questionnaire: Questionnaire, asked: NewResponse) -> dict[str, Any]:
    """The answers that were given, in their stored form."""
    instrument, participant = questionnaire.instrument, questionnaire.visit.participant
    items, answers, problems = instrument.questions, {}, {}
    if not EARLIEST <= asked.completed_on <= participant.today():
        problems["completed_on"] = f"This must be a day from {EARLIEST.year} to today."
    if not asked.reason.strip():
        problems["reason"] = "Give a reason."
    for key, value in asked.answers.items():
        try:
            if key not in items:
                problems[f"answers.{key}"] = f"{instrument.short_title} has no such question."
            elif (clean := items[key].on(asked.completed_on).clean(value)) is not None:
                answers[key] = clean
        except AnswerError as error:
            problems[f"answers.{key}"] = str(error)
    refuse_any("invalid", problems)
    refuse_any("invalid", {} if answers else {"answers": "Give at least one answer."})
    if any(items[key].identifying for key in answers) or answers.keys() & now_identifying(instrument.key):
        caller.require(Scope.IDENTIFY)  # or a repeated call could test guesses at the stored answer
    attributes = questionnaire.response.attributes if questionnaire.response else participant.all_attributes
    whole = dict.fromkeys(items) | answers
    flow = Flow(instrument, whole, parts=questionnaire.parts, attributes=attributes, today=asked.completed_on)
    refuse_any("invalid", {f"answers.{key}": _OUT_OF_PLACE[flow.states[key]] for key in flow.hidden})
    return answers


def _differences(response: Response, asked: NewResponse, answers: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if not response.is_submitted:
        yield "instrument", "This questionnaire has been started. Finish or finalise it from the participant's record."
        return
    differs = "The stored response has something else here. To change it, correct that response."
    yield from ((name, differs) for name in ("completed_on", "mode") if getattr(response, name) != getattr(asked, name))
    stored = response.flow().answers
    yield from ((f"answers.{key}", differs) for key in stored | answers if stored.get(key) != answers.get(key))
