"""Rebuilding responses from the trail alone, and comparing them with what is stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from epro.audit.erasures import Values
from epro.audit.models import Event
from epro.audit.trail import Place, subject_of
from epro.operations.trail.chains import Report
from epro.responses.models import Response, Score
from epro.responses.results.scoring import WORDED
from epro.responses.sources.protection import guarded_in
from epro.studies.participants.trying import ADDED

FACTS = (
    "instrument",
    "version",
    "visit",
    "mode",
    "completed_by",
    "completed_on",
    "late",
    "partial",
    "voided",
    "moved_to",
)
_AT_FIRST = {
    "completed_by": "",
    "completed_on": None,
    "late": False,
    "partial": False,
    "voided": False,
    "moved_to": None,
}


@dataclass
class Told:
    """A response as the trail tells it."""

    facts: dict[str, Any] = field(default_factory=lambda: dict(_AT_FIRST))
    answers: dict[str, Any] = field(default_factory=dict)
    scores: dict[str, Any] = field(default_factory=dict)
    texts: dict[str, Any] = field(default_factory=dict)


def replay(events: Iterable[tuple[Event, Values]]) -> dict[str, Told]:
    """Each response as the events tell it, by subject."""
    told: dict[str, Told] = defaultdict(Told)
    for event, values in events:
        if not event.subject.startswith("response:"):
            continue
        old, new = values["old"], values["new"]
        if event.action.startswith("answers."):
            response = told[event.subject]
            response.answers = {key: value for key, value in response.answers.items() if key not in old} | new
        elif event.action == "response.scored":
            told[event.subject].scores = new
        elif event.action == WORDED:
            response = told[event.subject]
            response.texts = {key: text for key, text in response.texts.items() if key not in old} | new
        elif event.action.startswith(("response.", "draft.")):
            told[event.subject].facts |= {name: new[name] for name in FACTS if name in new}
            if new.get("voided"):
                told[event.subject].scores, told[event.subject].texts = {}, {}
    return told


def _is_of_a_test(chain: str) -> bool:
    """Whether the chain is a test participant's, whose responses can be deleted. Its own sealed events say so."""
    return Event.objects.filter(chain=chain, action=ADDED).exists()


def compare(told: Mapping[int, dict[str, Told]], report: Report) -> None:
    """Reports where stored responses differ from the trail's. `told` is by participant id, and is used up."""
    scores: dict[int, dict[str, float | None]] = defaultdict(dict)
    texts: dict[int, dict[str, str]] = defaultdict(dict)
    rows = Score.objects.filter(response__participant__in=list(told)).values_list("response", "key", "value", "text")
    for pk, key, value, text in rows:
        scores[pk][key] = value
        if text:
            texts[pk][key] = text
    responses = Response.with_voided.filter(participant__in=list(told)).with_definition()
    for response in responses.select_related("visit__timepoint").order_by("pk"):
        expected = told[response.participant_id].pop(subject_of(response), None)
        for problem in _differences(response, scores[response.pk], texts[response.pk], expected):
            report(Place(participant_id=response.participant_id).chain, f"{response} {problem}.")
    for pk, left in told.items():
        chain = Place(participant_id=pk).chain
        for subject in () if left and _is_of_a_test(chain) else left:
            report(chain, f"{subject.replace(':', ' ')} is in the trail, but is not stored.")


def _differences(response: Response, scores: dict[str, Any], texts: dict[str, str], told: Told | None) -> Iterator[str]:
    """How a response differs from the trail, by ids and never values, so that an administrator may read it."""
    if told is None:
        yield "is stored, but is not in the trail"
        return
    facts = {name: getattr(response, name) for name in ("instrument", "mode", "completed_by", "late", "partial")} | {
        "voided": response.voided_at is not None,
        "moved_to": response.moved_to_id,
        "version": response.version.number,
        "visit": _numbered(response.visit.key if response.visit else None),
        "completed_on": response.completed_on and response.completed_on.isoformat(),
    }
    untold = guarded_in(response.version.instrument, response.participant.study_id).arm if texts else ()
    stored_texts, told_texts = (
        {k: t for k, t in each.items() if t and k not in untold} for each in (texts, told.texts)
    )
    for what, stored, expected in (
        ("its", facts, told.facts | {"visit": _numbered(told.facts.get("visit"))}),
        ("the answer to", response.answers if isinstance(response.answers, dict) else {}, told.answers),
        ("the score", scores, told.scores),
        ("the result", stored_texts, told_texts),
    ):
        if keys := [key for key in stored | expected if stored.get(key, ...) != expected.get(key, ...)]:
            yield f"differs from the trail in {what} {', '.join(sorted(keys))}"


def _numbered(key: str | None) -> str | None:
    """A visit's key with its number, which it gains if the timepoint is later made to repeat."""
    return f"{key}.1" if key and "." not in key else key
