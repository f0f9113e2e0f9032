"""Bringing visits in line with the schedule, after it, a start date or an arm has changed.

Only visits that are pending, scheduled and on the schedule's own dates are ever moved or removed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from django.db import transaction
from django.db.models import ForeignObjectRel, Q, QuerySet
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.batching import batched
from epro.studies.models import Participant, Timepoint, Visit
from epro.studies.participants.readers import rescore_readers
from epro.studies.schedule.visit_completion import complete_fulfilled
from epro.studies.schedule.windows import Window, planned_visits, timepoints_of
from epro.studies.staff.access import Permission, require


class Effect(StrEnum):
    MOVED = auto()
    ADDED = auto()
    REMOVED = auto()
    KEPT = auto()
    """The visit is out of line with the schedule, and is left as it is."""


@dataclass(frozen=True)
class Change:
    effect: Effect
    visit: Visit
    old: Window | None
    new: Window | None
    """The window that the schedule asks for."""


def plan(participants: Iterable[Participant], timepoints: Sequence[Timepoint]) -> Iterator[Change]:
    """What these timepoints would do to the participants' visits. Changes nothing."""
    for batch in batched(participants):
        yield from _plan(batch, timepoints)


@transaction.atomic
def replan(*, actor: Actor, participants: Iterable[Participant], reason: str = "") -> None:
    """Applies the plan to participants of one study. Save a new start date or arm first: they are read again."""
    access, timepoints = None, []
    for batch in batched(participants):
        if access is None:
            access = require(actor, Permission.COORDINATE, batch[0])
            timepoints = timepoints_of(access.study)
        rows = access.with_tests.everyone().filter(pk__in=[participant.pk for participant in batch])
        locked = list(rows.select_related("site").select_for_update(of=["self"], no_key=True).order_by("pk"))
        _apply(actor, [change for change in _plan(locked, timepoints) if change.effect != Effect.KEPT], reason)
        complete_fulfilled(actor, locked, reason)
        rescore_readers([each.pk for each in locked])


def all_removable(visits: QuerySet[Visit]) -> bool:
    touched = visits.exclude(state=Visit.State.PENDING, moved=False, unscheduled=False)
    return not touched.exists() and not referred_to(visits)


def _plan(participants: Sequence[Participant], timepoints: Sequence[Timepoint]) -> Iterator[Change]:
    stored: dict[int, dict[tuple[int, int], Visit]] = defaultdict(dict)
    visits = Visit.objects.filter(participant__in=participants, unscheduled=False)
    for visit in visits.prefetch_related("timepoint"):
        stored[visit.participant_id][visit.timepoint_id, visit.occurrence] = visit
    surplus: list[Visit] = []
    for participant in participants:
        own = stored[participant.pk]
        for visit in own.values():
            visit.participant = participant
        for wanted in planned_visits(participant, timepoints):
            found = own.pop((wanted.timepoint_id, wanted.occurrence), None)
            if found is None:
                yield Change(Effect.ADDED, wanted, None, Window.of(wanted))
            elif Window.of(found) != Window.of(wanted):
                effect = Effect.MOVED if _untouched(found) else Effect.KEPT
                yield Change(effect, found, Window.of(found), Window.of(wanted))
        surplus += own.values()
    in_use = referred_to(visits) if surplus else set()
    for visit in surplus:
        effect = Effect.REMOVED if _untouched(visit) and visit.pk not in in_use else Effect.KEPT
        yield Change(effect, visit, Window.of(visit), None)


def _untouched(visit: Visit) -> bool:
    return visit.state == Visit.State.PENDING and not visit.moved


def referred_to(visits: QuerySet[Visit]) -> set[int]:
    """Visits with a response, a message or any other record. Those belong to apps that this one may not import.

    A model's `STILL_TO_DO` is the condition for rows that are only tasks. They record nothing, and go with the visit.
    """
    found: set[int] = set()
    for relation in Visit._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel):
            name, model = relation.field.name, relation.field.model
            rows = model._base_manager.filter(**{f"{name}__in": visits}).exclude(getattr(model, "STILL_TO_DO", Q()))
            found.update(rows.values_list(name, flat=True))
    return found


def _apply(actor: Actor, changes: Sequence[Change], reason: str) -> None:
    Visit.objects.bulk_create(change.visit for change in changes if change.effect == Effect.ADDED)
    record(actor, *(_entry(change, reason) for change in changes))
    destinations: dict[Window | None, list[int]] = defaultdict(list)
    for change in changes:
        if change.old:
            destinations[change.new].append(change.visit.pk)
    for window, ids in destinations.items():
        for batch in batched(ids):
            visits = Visit.objects.filter(pk__in=batch)
            if window:
                visits.update(**window._asdict(), review_at=timezone.now())
            else:
                visits.delete()


def _entry(change: Change, reason: str) -> Entry:
    visit = change.visit
    old, new = ({"visit": visit.key, **window._asdict()} if window else {} for window in (change.old, change.new))
    return Entry(f"visit.{change.effect}", visit.participant, visit, old, new, reason)
