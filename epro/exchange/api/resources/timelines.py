from collections.abc import Sequence
from datetime import date, datetime
from typing import Literal

from ninja import Router
from pydantic import BaseModel, Field

from epro.exchange.api.gate import Call, operation
from epro.exchange.api.resources.participants import ONE
from epro.exchange.api.resources.responses import Result, Results, occasion_of
from epro.exchange.api.shapes import PathId, StudyKey
from epro.exchange.api.tokens.scopes import Scope
from epro.responses import models
from epro.responses.results.caseload import reviews_of
from epro.responses.timeline import attention, tracks
from epro.responses.timeline.gaps import is_incomplete
from epro.responses.timeline.loading import all_answers_of
from epro.responses.timeline.reasons import reasons_for
from epro.responses.timeline.reviews import covering, unreviewed
from epro.studies.models import Participant

router = Router(tags=["Timelines"])


class TimelineResult(BaseModel):
    response_id: int
    visit_id: int | None = Field(description="Null for a diary entry.")
    visit: str | None = Field(description="The visit's key.")
    completed_on: date
    scores: dict[str, Result] = Field(description="By the scores' ids. Empty while they are being worked out.")


class Change(BaseModel):
    since_response_id: int = Field(description="The earlier result.")
    amount: float = Field(description="The later score less the earlier.")
    direction: Literal["better", "worse"] | None = Field(description="Null if it is nil, or cannot be called either.")
    counts: bool = Field(description="Whether the attention rule counts it. False does not mean that they are stable.")
    beyond_error: bool | None = Field(description="Null where the score's measurement error is not known.")
    same_day: bool = Field(description="The two visits were answered on one day, so read the change with care.")


class ScoreChanges(BaseModel):
    response_id: int = Field(description="The latest result that has this score.")
    from_first: Change
    from_previous: Change = Field(description="The same as `from_first` if there is only one earlier result.")


class Concern(BaseModel):
    kind: Literal["score", "question"]
    key: str = Field(description="The score's or the question's id.")
    response_id: int
    at_level: bool = Field(description="It is at a concerning level, or is a concerning answer.")
    worsened: bool = Field(description="It has changed for the worse by enough to count.")
    reason: str = Field(description="In a few words, for people. Do not parse it.")
    detail: str = Field(description="The sentences that go with the reason.")
    reviewed: bool = Field(description="A clinician has marked it as reviewed, and nothing new has arrived since.")
    reviewed_at: datetime | None


class Timeline(BaseModel):
    instrument: str
    diary: bool = Field(description="A diary's entries have a timeline apart from the same instrument's visits.")
    results: list[TimelineResult] = Field(description="In the order of the visits, or of a diary's days.")
    changes: dict[str, ScoreChanges] = Field(description="By score, where there is an earlier one to compare with.")
    attention: list[Concern] = Field(description="The weightiest first.")
    incomplete: bool = Field(description="The latest answers lack a score, part of a sum, or an answer about safety.")


class Timelines(BaseModel):
    participant_id: int
    code: str = Field(description="The participant's.")
    needs_attention: bool = Field(description="Something, sent or not, is not yet reviewed. Alerts are separate.")
    unsent: list[str] = Field(description="The instruments whose drafts need attention and are not yet reviewed.")
    timelines: list[Timeline]


@operation(router, "GET", f"{ONE}/timelines", Scope.READ, "Read a participant's timelines", {200: Timelines})
def read_timelines(request: Call, key: StudyKey, participant_id: PathId) -> Timelines:
    """A timeline for each instrument, as the caseload and the summary read it, under today's attention rules.

    The rules order a caseload, and are no claim of clinical significance. A participant who has withdrawn their data
    has no timelines.
    """
    caller = request.auth
    person = caller.access.participant(participant_id)
    timelines, unsent = ([], []) if person.data_withdrawn else _sent_and_unsent(person, Results(caller))
    caller.note_reading("timelines", person)
    return Timelines(
        participant_id=person.pk,
        code=person.code,
        needs_attention=bool(unsent) or any(not concern.reviewed for each in timelines for concern in each.attention),
        unsent=unsent,
        timelines=timelines,
    )


def _sent_and_unsent(person: Participant, results: Results) -> tuple[list[Timeline], list[str]]:
    """The API serves no draft's answers, but must not call a patient well whom the caseload flags for them."""
    answers, reviews = all_answers_of([person])[person.pk], reviews_of([person.pk])[person.pk]
    waiting = unreviewed(attention.concerns_of(answers.unsent), reviews)
    timelines = [_timeline(each, reviews, results) for each in answers.timelines]
    return timelines, sorted({each.timeline.instrument.key for each in waiting})


def _timeline(timeline: tracks.Timeline, reviews: Sequence[models.Review], results: Results) -> Timeline:
    scores = timeline.tracks(key for key, measure in timeline.measures.items() if measure.score)
    return Timeline(
        instrument=timeline.instrument.key,
        diary=timeline.is_diary,
        results=[_result(response, results) for response in timeline.responses],
        changes={track.measure.id: _changes(track.comparisons) for track in scores if track.comparisons},
        attention=[_concern(each, reviews) for each in attention.concerns_of([timeline])],
        incomplete=is_incomplete(timeline),
    )


def _result(response: models.Response, results: Results) -> TimelineResult:
    return TimelineResult(response_id=response.pk, scores=results.of(response), **occasion_of(response))


def _changes(comparisons: Sequence[tracks.Comparison]) -> ScoreChanges:
    first, previous = comparisons[0], comparisons[-1]
    return ScoreChanges(response_id=first.after.response.pk, from_first=_change(first), from_previous=_change(previous))


def _change(comparison: tracks.Comparison) -> Change:
    return Change.model_validate(
        {
            "since_response_id": comparison.before.response.pk,
            "amount": comparison.change.amount,
            "direction": comparison.change.direction or None,
            "counts": bool(comparison.verdict),
            "beyond_error": comparison.change.beyond_error,
            "same_day": comparison.is_same_day,
        }
    )


def _concern(concern: attention.Concern, reviews: Sequence[models.Review]) -> Concern:
    [reason], seen = reasons_for([concern]), covering([concern], reviews)
    return Concern(
        kind="score" if concern.measure.score else "question",
        key=concern.measure.id,
        response_id=concern.reading.response.pk,
        at_level=concern.is_at_level,
        worsened=concern.worsening is not None,
        reason=str(reason),
        detail=reason.detail,
        reviewed=bool(seen),
        reviewed_at=seen[-1].at if seen else None,
    )
