"""A response's history, as the trail tells it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.utils.dateformat import format as format_date

from epro.audit.actors import Actor
from epro.audit.models import Event
from epro.audit.trail import Entry, record
from epro.catalogue.versions import now_identifying
from epro.responses.history import ANSWERS_CORRECTED, DATE_CORRECTED, events_of, in_words
from epro.responses.models import Response
from epro.responses.results.presenters import WITHHELD
from epro.responses.results.scoring import WORDED
from epro.responses.sources.pinning import PINNED
from epro.studies.participants.doubts import CONFIRMED
from epro.studies.staff.access import Permission, require
from instruments.definition import Instrument, Score
from instruments.rounding import display

_PLACINGS = {
    "response.voided": "Voided",
    "response.restored": "Restored",
    "response.moved_out": "Moved away",
    "response.moved_in": "Moved here",
}
TITLES = {
    "response.started": "Started",
    "answers.saved": "Answered",
    "answers.dropped": "Removed by skip logic",
    "draft.replaced": "Draft replaced from paper",
    "answers.replaced": "Answers replaced from paper",
    "response.submitted": "Submitted",
    PINNED: "Read from another form",
    "response.scored": "Scored",
    WORDED: "Text results worked out",
    ANSWERS_CORRECTED: "Corrected",
    DATE_CORRECTED: "Date corrected",
    CONFIRMED: "Asked about, and confirmed",
    **_PLACINGS,
}
FACTS = {"mode": "How answered", "completed_on": "Date completed", "late": "Late", "partial": "Partial"}


@dataclass(frozen=True)
class Step:
    at: datetime
    who: str
    title: str
    reason: str
    is_correction: bool
    changes: list[tuple[str, str, str]]
    """What changed, from what, to what."""


def view_history(*, actor: Actor, response: Response) -> list[Step]:
    """A response's history, newest first. The trail records who looked."""
    participant = response.participant
    identify = require(actor, Permission.READ, participant).can(Permission.IDENTIFY)
    marked = now_identifying(response.instrument, participant.study_id)
    steps = [
        Step(
            at=event.at,
            who=event.actor,
            title=TITLES[event.action],
            reason=event.detail.reason if identify or not event.detail.reason else WITHHELD,  # it may name someone
            is_correction=event.action in (ANSWERS_CORRECTED, DATE_CORRECTED),
            changes=_changes(response, event, marked, identify) or [(_no_changes(event), "", "")],
        )
        for event in events_of([response]).filter(action__in=TITLES).reverse()
    ]
    record(actor, Entry("history.viewed", participant, response, new={"identified": identify}))
    return steps


def _no_changes(event: Event) -> str:
    if event.action in _PLACINGS:
        return "The whole response"
    return "Erased in part: the audit trail has the rest" if event.detail.values_erased else "No change"


def _changes(response: Response, event: Event, marked: frozenset[str], identify: bool) -> list[tuple[str, str, str]]:
    old, new, definition = event.detail.old, event.detail.new, response.definition
    if event.action == CONFIRMED:
        return [("Doubt", "", WITHHELD if event.identifying and not identify else said) for said in new.values()]
    if event.action == WORDED:
        if event.identifying and not identify:
            old, new = dict.fromkeys(old, WITHHELD), dict.fromkeys(new, WITHHELD)
        return [(definition.scores[key].title, old.get(key, ""), new.get(key, "")) for key in old | new]
    changed = {key for key in old | new if old.get(key, ...) != new.get(key, ...)}

    def words(key: str, side: dict[str, Any]) -> str:
        if key not in side:
            return ""
        if event.action.startswith("answers."):
            return WITHHELD if (event.identifying or key in marked) and not identify else in_words(response, key, side)
        if event.action == "response.scored":
            return _score(definition.scores[key], side[key])
        return _fact(key, side[key])

    names = FACTS
    if event.action.startswith("answers."):
        names = {key: f"{item.label} ({key})" for key, item in definition.questions.items()}
    elif event.action == "response.scored":
        names = {key: score.title for key, score in definition.numeric_scores.items()}
    changes = [(name, words(key, old), words(key, new)) for key, name in names.items() if key in changed]
    return changes + (_origins(definition, old, new) if event.action in ("response.started", PINNED) else [])


def _origins(definition: Instrument, old: dict[str, Any], new: dict[str, Any]) -> list[tuple[str, str, str]]:
    """Where each value from elsewhere was read."""
    was, now = old.get("read", {}), new.get("read", {})
    moved = [key for key in definition.attributes if key in now and now[key] != was.get(key)]
    return [
        (f"{definition.attributes[key].label}, read from", was.get(key, ""), now[key] or "Not found") for key in moved
    ]


def _score(score: Score, value: float | None) -> str:
    if value is None:
        return "No score" if score.show_if else "Not scorable"
    return display(value, score.decimals)


def _fact(key: str, value: Any) -> str:
    if key == "mode":
        return str(Response.Mode(value).label)
    if key == "completed_on":
        return format_date(date.fromisoformat(value), "j M Y")
    return "Yes" if value else "No"
