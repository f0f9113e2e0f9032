"""Events as one reader may see them. The pages, the CSV file and a participant's record all come from here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from epro.accounts.models import User
from epro.audit.erasures import ERASURES, Account, Values
from epro.audit.models import Detail, Event
from epro.audit.trail import Place, subject_of
from epro.catalogue.models import Version
from epro.operations.trail.digests import VERIFIED, digest_of
from epro.operations.trail.titles import title_of
from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.participants.trying import ADDED

WITHHELD, GONE = "Withheld", "Erased"
CLEARED = "cleared away"
# One form can change the arm together with these, and they then share its reason. A note may say anything.
BESIDE_THE_ARM = ("participant.changed", "contact.changed", "visit.", "note.")
Change = tuple[str, str, str]
"""What changed, from what, to what."""


@dataclass(frozen=True, kw_only=True)
class Line:
    id: int
    at: datetime
    who: str
    action: str
    title: str
    participant_id: int | None
    code: str
    about: str
    changes: list[Change]
    reason: str

    @property
    def has_record(self) -> bool:
        return bool(self.code) and not self.code.endswith(f", {CLEARED}")


def lines_of(events: Sequence[Event], *, identify: bool, arms: bool) -> list[Line]:
    """The events as lines for a reader. Without `arms`, the caller leaves out the events that are about arms alone."""
    people = Participant.everyone.filter(pk__in={event.participant_id for event in events})
    codes: dict[int | None, str] = dict(people.values_list("pk", "code"))
    codes |= _codes_of_cleared_tests({event.participant_id for event in events} - {None, *codes})
    subjects = _subjects(events)
    account = cache(Account.of)
    lines = []
    for event in events:
        detail = getattr(event, "detail", None) or Detail()
        if detail.values_erased:
            changes = _changes(account(event.chain).values.get(event.sequence, {}), GONE) or [("Values", "", GONE)]
        else:
            changes = _changes(_shown(event, detail), "Left unanswered" if event.action.startswith("answers.") else "")
        reason = GONE if detail.reason_erased else detail.reason
        # The set-up names the arms, and says how they are drawn.
        blinded = not arms and event.participant_id is None
        if blinded or (event.identifying and not identify):
            changes = [("Values", "", WITHHELD)] if changes else []
        if reason and (blinded or not identify or (not arms and event.action.startswith(BESIDE_THE_ARM))):
            reason = WITHHELD
        lines.append(
            Line(
                id=event.pk,
                at=event.at,
                who=event.actor,
                action=event.action,
                title=title_of(event.action),
                participant_id=event.participant_id,
                code=codes.get(event.participant_id, ""),
                about=subjects.get(event.subject) or _about(event),
                changes=[change for change in changes if arms or change[0] != "arm"],
                reason=reason,
            )
        )
    return lines


def _codes_of_cleared_tests(ids: set[int | None]) -> dict[int | None, str]:
    chains = [Place(participant_id=pk).chain for pk in ids]
    added = Event.objects.filter(chain__in=chains, action=ADDED).select_related("detail")
    return {each.participant_id: f"{each.detail.new.get('code', 'A test')}, {CLEARED}" for each in added}


def occasion_of(response: Response) -> str:
    when = response.visit.name if response.visit else f"entry {response.occurrence}"
    return f"{response.definition.short_title}, {when}"


def _subjects(events: Sequence[Event]) -> dict[str, str]:
    """The names of the responses, definitions and members of staff that the events are about."""

    def ids(kind: str) -> set[str]:
        return {event.subject.partition(":")[2] for event in events if event.subject.startswith(f"{kind}:")}

    responses = Response.with_voided.filter(pk__in=ids("response")).with_definition().select_related("visit__timepoint")
    return (
        {subject_of(each): occasion_of(each) for each in responses}
        | {subject_of(each): str(each) for each in Version.objects.filter(pk__in=ids("version")).defer("source")}
        | {subject_of(each): each.email for each in User.objects.filter(pk__in=ids("user"))}
    )


def _about(event: Event) -> str:
    return "" if event.subject == event.chain else event.subject.replace(":", ", record ")


def _shown(event: Event, detail: Detail) -> Values:
    """The values to show for an event. What is kept only for verifying is summed up."""
    if event.action in ERASURES:
        return {"new": {f"{name} erased": len(detail.new[name]) for name in ("values", "reasons")}}
    if event.action == VERIFIED:
        return {"new": {"events": detail.new["events"], "digest": digest_of(event)}}
    return {"old": detail.old, "new": detail.new}


def _changes(values: Values, nothing: str) -> list[Change]:
    old, new = (dict(_flattened(values.get(side, {}), nothing)) for side in ("old", "new"))
    return [(name, old.get(name, ""), new.get(name, "")) for name in old | new if old.get(name) or new.get(name)]


def _flattened(values: dict[str, Any], nothing: str) -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if name == "attributes" and isinstance(value, dict):
            yield from _flattened(value, nothing)
        else:
            yield name, nothing if value is None else written(value)


def written(value: Any) -> str:
    match value:
        case bool():
            return "Yes" if value else "No"
        case dict():
            parts = ((name, written(each)) for name, each in value.items())
            return f"({', '.join(f'{name}: {text}' for name, text in parts if text)})" if value else ""
        case list():
            return ", ".join(map(written, value))
    return "" if value is None else str(value)
