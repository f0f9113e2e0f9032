from collections.abc import Sequence
from datetime import date, datetime
from operator import not_
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from ninja import Query, Router, Status
from pydantic import BaseModel, Field

from epro.catalogue.versions import now_identifying
from epro.exchange.api.doubts import Warned, if_any
from epro.exchange.api.entering import NewResponse, Value, enter_with_warnings
from epro.exchange.api.filters import unmatched
from epro.exchange.api.gate import Call, Caller, operation
from epro.exchange.api.shapes import Id, Page, Paging, PathId, StudyKey, Text, spelt_out
from epro.exchange.api.tokens.scopes import Scope
from epro.exchange.api.visit_keys import DESCRIPTION, visit_filters
from epro.responses import models
from epro.responses.extracts.reader import staff_member
from epro.responses.extracts.scope import Scope as Holdings
from epro.responses.models.response import ResponseQuerySet
from epro.responses.sources.protection import guarded_in
from epro.studies.staff.access import Access
from instruments.flow import State

router = Router(tags=["Responses"])
ALL = "/studies/{key}/responses"
_AS_STORED = "id parts wording language mode revision started_at submitted_at scored_at late partial"


class Occasion(BaseModel):
    participant_id: int
    code: str = Field(description="The participant's.")
    visit_id: int | None = Field(description="Null for a diary entry.")
    visit: str | None = Field(description="The visit's key.")
    instrument: str
    occurrence: int = Field(description="Counts a diary's entries. Otherwise 1.")
    completed_on: date


class Answer(BaseModel):
    state: Annotated[State, spelt_out(State)] = Field(
        description="`skipped` by the skip logic; `unanswered` by the patient's choice; `not_reached` before they "
        "stopped; `not_asked` at this visit."
    )
    value: Value = Field(description="A code, a list of codes, a number, a date or text. Null unless it was given.")
    withheld: bool = Field(description="It was given, but it is identifying and the token lacks the scope `identify`.")


class Result(BaseModel):
    value: float | None = Field(description="Unrounded. Null if it could not be computed.")
    band: str | None
    reason: str | None = Field(description="Why there is no value.")
    text: str | None = Field(None, exclude_if=not_, description="Only for a result in words, which has no `value`.")
    withheld: bool = Field(
        False, exclude_if=not_, description="Only for a result in words: it would identify someone or tell an arm."
    )


class Read(BaseModel):
    value: Value = Field(description="What it was when the questions were asked.")
    current: Value = Field(description="What it is now, which is what the scores use.")
    origin: str | None = Field(description="Where it was read, such as `about.job at baseline`. Null if nowhere yet.")
    withheld: bool = Field(description="If so, the rest is null: it would identify someone or tell an arm.")


class Response(Occasion):
    id: int
    version: int = Field(description="Of the instrument's definition.")
    parts: list[str]
    wording: str = Field(description="`stand-in`, `original` or `validated`.")
    language: str
    mode: models.Response.Mode
    revision: int = Field(description="Goes up with each correction.")
    started_at: datetime
    submitted_at: datetime
    scored_at: datetime | None = Field(description="Null, with no scores, while they are being worked out.")
    late: bool = Field(description="Completed after the visit's window.")
    partial: bool = Field(description="An abandoned draft that staff closed as it stood.")
    answers: dict[str, Answer] = Field(description="Every question, by its id.")
    scores: dict[str, Result] = Field(description="By the scores' ids.")
    read: dict[str, Read] = Field(
        {}, exclude_if=not_, description="Only if it reads other forms or details: by attribute."
    )
    completed_by: str = Field(
        "", exclude_if=not_, description="Only for a form that staff complete: `coordinator` or `clinician`."
    )
    entered_by: str | None = Field(
        None, exclude_if=not_, description="Only for such a form: who entered it, by address with `identify`."
    )


class Entered(Warned, Response):
    pass


class ResponsePage(Page):
    items: list[Response]


class ResponseQuery(Paging):
    participant_id: Id | None = None
    timepoint: Text | None = Field(None, description=DESCRIPTION)
    instrument: Text | None = Field(None, description="An instrument's key.")

    def among(self, responses: ResponseQuerySet) -> ResponseQuerySet:
        asked = {"participant": self.participant_id, **visit_filters(self.timepoint, "visit__")}
        asked["instrument"] = self.instrument
        return responses.filter(**{lookup: value for lookup, value in asked.items() if value is not None})


@operation(router, "GET", ALL, Scope.READ, "List responses", {200: ResponsePage})
def list_responses(request: Call, key: StudyKey, query: Query[ResponseQuery]) -> ResponsePage:
    """Finished questionnaires and diary entries. Drafts, and data that a participant has withdrawn, are left out."""
    found, cursor = query.page(query.among(_loaded(request.auth.access)))
    request.auth.note_reading("responses", found[0].participant if found and query.participant_id else None)
    warnings = unmatched(request.auth.access, query, found)
    return ResponsePage(items=_responses(request.auth, found), next_cursor=cursor, warnings=warnings)


@operation(router, "POST", ALL, Scope.ENTER, "Enter a finished questionnaire", {200: Entered, 201: Entered})
def enter_response(request: Call, key: StudyKey, body: NewResponse) -> Status[Entered]:
    """The response is scored at once, and raises any alerts. It is safe to repeat, even at the same moment.

    If just this is already stored, the reply is 200 and nothing changes. If other answers are stored, or the patient
    has a draft, the reply is 409: nothing is overwritten. Identifying answers also need the scope `identify`.

    A date that cannot be true, or an answer that could mean two things, gets 422 until you change it or `confirm` it.
    What is only unlikely, such as a date far from the visit's window, is stored, with `warnings`.
    """
    pk, is_new, warnings = enter_with_warnings(request.auth, body)
    response = get_object_or_404(_loaded(request.auth.access), pk=pk)
    if not is_new:
        request.auth.note_reading("responses", response.participant)
    [stored] = _responses(request.auth, [response])
    return Status(201 if is_new else 200, Entered(**dict(stored), **if_any(warnings)))


@operation(router, "GET", ALL + "/{int:response_id}", Scope.READ, "Read a response", {200: Response})
def read_response(request: Call, key: StudyKey, response_id: PathId) -> Response:
    response = get_object_or_404(_loaded(request.auth.access), pk=response_id)
    request.auth.note_reading("responses", response.participant)
    return _responses(request.auth, [response])[0]


def readable(access: Access) -> ResponseQuerySet:
    """The responses that the API shows: just those that an export would hold. The gate has checked the permission."""
    return Holdings(access, identifiers=False, arms=False).responses()


def occasion_of(response: models.Response) -> dict[str, Any]:
    same = ("participant_id", "visit_id", "instrument", "occurrence", "completed_on")
    names = {"code": response.participant.code, "visit": response.visit.key if response.visit else None}
    return names | {name: getattr(response, name) for name in same}


def result_of(score: models.Score) -> dict[str, Any]:
    return {"value": score.value, "band": score.band or None, "reason": score.reason or None}


class Results:
    """Puts scores and what was read from elsewhere as this caller may see them."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller
        self._hidden: dict[int, frozenset[str]] = {}

    def one(self, response: models.Response, score: models.Score) -> dict[str, Any]:
        if not response.version.instrument.scores[score.key].text:
            return result_of(score)
        if score.key in self.hidden(response):
            return {"value": None, "band": None, "reason": None, "withheld": True}
        return result_of(score) | {"text": score.text}

    def of(self, response: models.Response) -> dict[str, Result]:
        return {each.key: Result(**self.one(response, each)) for each in response.scores.all() if response.scored_at}

    def read_by(self, response: models.Response) -> dict[str, Read]:
        return {
            name: Read(value=None, current=None, origin=None, withheld=True)
            if name in self.hidden(response)
            else Read(
                value=response.attributes[name],
                current=each["current"][name],
                origin=each["origin"] or None,
                withheld=False,
            )
            for name, each in (response.sources or {}).items()
        }

    def hidden(self, response: models.Response) -> frozenset[str]:
        if response.version_id not in self._hidden:
            access, identify = self._caller.access, self._caller.identifies
            guarded = guarded_in(response.version.instrument, access.study.pk)
            self._hidden[response.version_id] = guarded.hidden(identify=identify, arms=access.sees_arms)
        return self._hidden[response.version_id]


def _loaded(access: Access) -> ResponseQuerySet:
    return (
        readable(access)
        .with_definition()
        .select_related("participant", "visit__timepoint", "entered_by")
        .prefetch_related("scores")
    )


def _responses(caller: Caller, responses: Sequence[models.Response]) -> list[Response]:
    marked = {key: now_identifying(key, caller.access.study.pk) for key in {each.instrument for each in responses}}
    results = Results(caller)
    return [
        Response(
            **occasion_of(each),
            **{name: getattr(each, name) for name in _AS_STORED.split()},
            version=each.version.number,
            answers=_answers(each, marked[each.instrument], identify=caller.identifies),
            scores=results.of(each),
            **({"read": results.read_by(each)} if each.sources else {}),
            **_who_completed(each, named=caller.identifies),
        )
        for each in responses
    ]


def _who_completed(response: models.Response, *, named: bool) -> dict[str, Any]:
    if not response.completed_by:
        return {}
    user = response.entered_by
    return {
        "completed_by": response.completed_by,
        "entered_by": user and staff_member(user.pk, user.email, named=named),
    }


def _answers(response: models.Response, marked: frozenset[str], *, identify: bool) -> dict[str, Answer]:
    flow = response.flow()
    items = response.definition.questions
    identifying = set() if identify else {key for key, item in items.items() if item.identifying or key in marked}
    return {
        key: Answer(
            state=state,
            value=None if key in identifying else flow.answers.get(key),
            withheld=key in identifying and state == State.GIVEN,
        )
        for key, state in flow.states.items()
    }
