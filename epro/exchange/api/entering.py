"""Entering one finished questionnaire, in a way that is safe to repeat."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)

from epro.catalogue.versions import now_identifying
from epro.errors import Refused
from epro.exchange.api.doubts import Confirm, Notice, settle, warnings_of
from epro.exchange.api.errors import Failure
from epro.exchange.api.gate import Caller, refuse_any
from epro.exchange.api.sent_answers import doubtful_answers, read_answers
from epro.exchange.api.shapes import Body, DayOrMoment, Id, Reason
from epro.exchange.api.tokens.scopes import Scope
from epro.jobs.queue import run_now
from epro.responses.entry.agenda import Questionnaire, questionnaires_at
from epro.responses.entry.doubtful_answers import lacking
from epro.responses.entry.doubtful_dates import Dated, doubtful_dates
from epro.responses.entry.paper_versions import PaperVersions
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import Response
from epro.responses.sources.pinning import attributes_for
from epro.studies.models import Participant, Visit
from epro.studies.participants.doubts import Doubt, Grade
from epro.web.forms import EARLIEST, LATEST
from instruments.flow import Flow, State
from instruments.reasons import listed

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


def _not_on_screen(mode: object) -> object:
    if mode == Response.Mode.STAFF:
        raise ValueError("This is only for forms that staff fill in on screen. For one of those forms, send 'paper'")
    return mode


_MODES = WithJsonSchema(
    {"type": "string", "enum": [each.value for each in Response.Mode if each != Response.Mode.STAFF]}
)
Value = Annotated[int | float | str | list[int | str] | None, WrapValidator(_one_error)]


class NewResponse(Body, json_schema_extra={"examples": [_EXAMPLE]}):
    visit_id: Id
    instrument: str = Field(description="An instrument's key.")
    completed_on: DayOrMoment = Field(
        description="When the patient answered. A time is stored by their own clock, and is `now` in formulas."
    )
    mode: Annotated[Response.Mode, BeforeValidator(_not_on_screen), _MODES] = Field(
        strict=False, description="How the patient answered. `link` is on their own device."
    )
    answers: dict[str, Value] = Field(min_length=1, description="By item id. A question left out was unanswered.")
    version: Id | None = Field(
        None, description="The version that was on the paper. By default, the site's present one."
    )
    reason: Reason
    confirm: Confirm


def enter_once(caller: Caller, asked: NewResponse) -> tuple[int, bool]:
    """The response's id, and whether this call stored it."""
    pk, is_new, _ = enter_with_warnings(caller, asked)
    return pk, is_new


def enter_with_warnings(caller: Caller, asked: NewResponse) -> tuple[int, bool, list[Notice]]:
    """The response's id, whether this call stored it, and the warnings, which a repeated call is given again."""
    access = caller.access
    visit = get_object_or_404(access.visits(), pk=asked.visit_id)
    if visit.participant.data_withdrawn:
        raise Refused("This participant has withdrawn their data.")
    questionnaire = _questionnaire(visit, asked.instrument)
    try:
        questionnaire = PaperVersions(access.study).asked_in(questionnaire, asked.version)
    except Refused as refusal:
        raise Failure("invalid", {"version": str(refusal)}) from None
    now = _their_moment(asked.completed_on, visit.participant)
    asked = asked.model_copy(update={"completed_on": _their_date(asked.completed_on, visit.participant)})
    answers, flow = _checked(caller, questionnaire, asked, now)
    dated = Dated(visit.participant, asked.completed_on, visit, asked.instrument)
    doubts = list(doubtful_dates([dated], identify=caller.identifies).values())
    doubts += doubtful_answers(questionnaire.instrument, asked.answers, answers)
    doubts += [
        Doubt(Grade.UNLIKELY, "required", f"answers.{key}", f"{key} is required, and has no answer.")
        for key in lacking(flow)
    ]
    doubts += _taken_back(visit, asked, answers)
    warnings = warnings_of(doubts, asked.confirm)
    stored = visit.responses.filter(instrument=asked.instrument)
    if questionnaire.response is None:
        settle(doubts, asked.confirm)
        facts = asked.model_dump(exclude={"answers", "reason", "confirm"})
        facts["confirmed"] = [doubt for doubt in doubts if doubt.kind in asked.confirm]
        try:
            (response,), job = enter_sheets(
                actor=access.actor,
                study=access.study,
                sheets=[Sheet(answers=answers, completed_time=now.time() if now else None, **facts)],
                reason=asked.reason.strip(),
            )
        except Refused:
            if not stored.exists():  # otherwise the same call got there first
                raise
        else:
            run_now(job)
            return response.pk, True, warnings
    response = stored.get()
    refuse_any("conflict", dict(_differences(response, asked, answers)))
    return response.pk, False, warnings


def _their_date(when: date, participant: Participant) -> date:
    """The date where the participant lives. Programs also write a bare date as midnight, so that must not move it."""
    if not isinstance(when, datetime):
        return when
    if not EARLIEST.year <= when.year <= LATEST.year:  # refused later, and the calendar's ends cannot change zone
        return when.date()
    day = when.astimezone(participant.zone).date()
    if when.time() == time.min and day != when.date():
        cause = f"This could mean {when.date()}, or a moment on {day} where the participant lives. Send the date alone."
        raise Failure("invalid", {"completed_on": cause})
    return day


def _their_moment(when: date, participant: Participant) -> datetime | None:
    """The time by the participant's clock, unless only a date was given, which programs also write as midnight."""
    if not isinstance(when, datetime) or when.time() == time.min or not EARLIEST.year <= when.year <= LATEST.year:
        return None
    return when.astimezone(participant.zone).replace(second=0, microsecond=0, tzinfo=None)


def _taken_back(visit: Visit, asked: NewResponse, answers: dict[str, Any]) -> list[Doubt]:
    """A program that sends everything each night would otherwise undo what staff have put right."""
    theirs = Response.with_voided.filter(visit=visit, instrument=asked.instrument, voided_at__isnull=False)
    for stored in theirs.filter(completed_on=asked.completed_on).values_list("answers", flat=True):
        if answers == {key: value for key, value in stored.items() if value is not None}:
            message = "Staff have voided these same answers at this visit, or moved them to another."
            return [Doubt(Grade.MUST_ASK, "taken_back", "answers", message)]
    return []


def _questionnaire(visit: Visit, instrument: str) -> Questionnaire:
    offered = {each.instrument.key: each for each in questionnaires_at(visit, visit.responses.with_definition())}
    if instrument not in offered:
        raise Failure("invalid", {"instrument": f"This visit does not include it. It has: {', '.join(offered)}."})
    if reason := offered[instrument].held_back:
        raise Refused(reason)
    return offered[instrument]


def _checked(
    caller: Caller, questionnaire: Questionnaire, asked: NewResponse, now: datetime | None
) -> tuple[dict[str, Any], Flow]:
    """The answers that were given, in their stored form, and the skip logic applied to them."""
    instrument, participant = questionnaire.instrument, questionnaire.visit.participant
    items, problems = instrument.questions, {}
    if not EARLIEST <= asked.completed_on <= participant.today():
        problems["completed_on"] = (
            f"This must be a day from {EARLIEST.year} to today, which for them is {participant.today()}."
        )
    if not asked.reason.strip():
        problems["reason"] = "Give a reason."
    answers, faults = read_answers(instrument, asked.answers, asked.completed_on)
    refuse_any("invalid", problems | {f"answers.{key}": cause for key, cause in faults.items()})
    refuse_any("invalid", {} if answers else {"answers": "Give at least one answer."})
    if any(items[key].identifying for key in answers) or answers.keys() & now_identifying(
        instrument.key, participant.study_id
    ):
        caller.require(Scope.IDENTIFY)  # or a repeated call could test guesses at the stored answer
    [attributes] = attributes_for([(questionnaire, asked.completed_on, answers)])
    whole = dict.fromkeys(items) | answers
    flow = Flow(instrument, whole, parts=questionnaire.parts, attributes=attributes, today=asked.completed_on, now=now)
    refuse_any("invalid", {f"answers.{key}": _out_of_place(flow, key) for key in flow.hidden})
    return answers, flow


def _out_of_place(flow: Flow, key: str) -> str:
    item = flow.instrument.items[key]
    if flow.states[key] not in _OUT_OF_PLACE:
        return f"{item.host} has an answer, so it cannot also have been declined."
    read = flow.instrument.read_elsewhere
    forms = sorted({read[name].form for name in (item.show_if.names if item.show_if else ()) if name in read} - {""})
    advice = f" It depends on the answers to {listed(forms)}: send those first." if forms else ""
    return _OUT_OF_PLACE[flow.states[key]] + advice


def _differences(response: Response, asked: NewResponse, answers: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if not response.is_submitted:
        yield "instrument", "This questionnaire has been started. Finish or finalise it from the participant's record."
        return
    differs = "The stored response has something else here. To change it, correct that response."
    yield from ((name, differs) for name in ("completed_on", "mode") if getattr(response, name) != getattr(asked, name))
    if asked.version not in (None, response.version.number):
        yield "version", differs
    stored = response.flow().answers
    yield from ((f"answers.{key}", differs) for key in stored | answers if stored.get(key) != answers.get(key))
