"""Writing to the trail. Call it in the transaction that makes the change."""

import secrets
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from django.db import IntegrityError, connection, models, transaction
from django.utils import timezone

from epro import moved
from epro.audit import seals
from epro.audit.actors import Actor
from epro.audit.models import Detail, Event
from epro.audit.study_lock import refuse_changes
from epro.queries import Prepared, insert_pair

BATCH = 500
# Counts up, so that a caller can tell whether what it called has recorded anything.
records_made: ContextVar[int] = ContextVar("records_made", default=0)


class Place(NamedTuple):
    """Which chain an event joins: its participant's, or else its study's, or else the installation's."""

    study_id: int | None = None
    participant_id: int | None = None

    @property
    def chain(self) -> str:
        if self.participant_id is not None:
            return f"participant:{self.participant_id}"
        return "system" if self.study_id is None else f"study:{self.study_id}"


class Placed(Protocol):
    @property
    def place(self) -> Place: ...


@dataclass(frozen=True, slots=True)
class Entry:
    action: str
    """What was done, as `noun.verb` in the past tense: `participant.enrolled`."""
    within: Placed | None = None
    """The participant or study concerned."""
    subject: models.Model | None = None
    old: Mapping[str, Any] = field(default_factory=dict)
    new: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    identifying: bool = False
    """Whether the values say who the participant is, and so are hidden from analysts and go in an erasure."""


def subject_of(instance: models.Model) -> str:
    return f"{instance._meta.model_name}:{instance.pk}"


def record(actor: Actor, *entries: Entry) -> None:
    for start in range(0, len(entries), BATCH):
        drafts = [draft(actor, entry) for entry in entries[start : start + BATCH]]
        admit([event for event, _ in drafts])
        while not _append(drafts):
            pass
        records_made.set(records_made.get() + 1)


def admit(events: Sequence[Event]) -> None:
    """Raises `Locked` if any of the events would change a locked study."""
    refuse_changes(events)
    moved._ask_other_programs(events)


def draft(actor: Actor, entry: Entry) -> tuple[Event, Detail]:
    place = entry.within.place if entry.within else Place()
    detail = Detail(
        values=seals.canonical({"old": dict(entry.old), "new": dict(entry.new)}),
        values_salt=secrets.token_hex(16),
        reason=entry.reason,
        reason_salt=secrets.token_hex(16),
    )
    event = Event(
        chain=place.chain,
        actor=actor.name,
        action=entry.action,
        subject=subject_of(entry.subject) if entry.subject else "",
        study_id=place.study_id,
        participant_id=place.participant_id,
        identifying=entry.identifying,
        values_digest=seals.digest(detail.values_salt, detail.values),
        reason_digest=seals.digest(detail.reason_salt, detail.reason),
    )
    return event, detail


def link(events: Sequence[Event], heads: dict[str, tuple[int, str]]) -> None:
    """Seals each event on to the head of its chain, and moves that head on."""
    now = timezone.now()
    for event in events:
        length, previous = heads.get(event.chain, (0, ""))
        event.pk, event.sequence, event.at = None, length + 1, now
        event.seal = seals.seal(event, previous)
        heads[event.chain] = (event.sequence, event.seal)


def _append(drafts: Sequence[tuple[Event, Detail]]) -> bool:
    """Appends the events to their chains, or returns False if another writer took a place first.

    On PostgreSQL the unique constraint decides, so no lock is needed.

    On SQLite a trigger refuses a place that is taken, so the heads must be read within the write transaction.
    """
    if len(drafts) == 1 and connection.vendor == "postgresql":  # one statement stores it
        return _append_to_heads(drafts)
    with transaction.atomic(savepoint=False):
        return _append_to_heads(drafts)


def _append_to_heads(drafts: Sequence[tuple[Event, Detail]]) -> bool:
    chains = {event.chain for event, _ in drafts}
    found = heads_of(chains)
    link([event for event, _ in drafts], dict(found))
    if len(drafts) == 1:
        # The usual case. Losing the place stores nothing, so it needs no savepoint to go back to.
        return insert_pair(*drafts[0], unless_taken=("chain", "sequence"))
    try:
        with transaction.atomic():
            Event.objects.bulk_create(event for event, _ in drafts)
            for event, detail in drafts:
                detail.event = event
            Detail.objects.bulk_create(detail for _, detail in drafts)
    except IntegrityError:
        if heads_of(chains) == found:
            raise
        return False
    return True


def heads_of(chains: set[str]) -> dict[str, tuple[int, str]]:
    """Each chain's length and last seal."""
    rows = _head(*chains) if len(chains) == 1 else _links().filter(chain__in=chains).order_by("sequence")
    return {chain: (sequence, seal) for chain, sequence, seal in rows}


@Prepared
def _head(chain: str) -> models.QuerySet[Event, tuple[str, int, str]]:
    return _links().filter(chain=chain).order_by("-sequence")[:1]


def _links() -> models.QuerySet[Event, tuple[str, int, str]]:
    return Event.objects.values_list("chain", "sequence", "seal")
