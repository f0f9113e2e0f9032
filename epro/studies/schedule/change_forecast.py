"""What `rescheduling.plan` would find in a whole study, counted on plain rows, as models are too slow for a page."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import groupby, islice
from operator import itemgetter
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q
from django.utils import timezone

from epro.studies.models import Study, Timepoint, Visit
from epro.studies.schedule.rescheduling import Change, Effect, plan, referred_to
from epro.studies.schedule.windows import Window, windows_for

UNTOUCHED = Q(state=Visit.State.PENDING, moved=False)
Windows = dict[tuple[int, int], Window]
"""A participant's windows, by timepoint's id and occurrence."""


@dataclass(frozen=True)
class Forecast:
    counts: Counter[Effect]
    first: dict[Effect, list[Change]]
    """The first few changes of each effect, in order of code."""
    already_closed: int
    """The number of visits whose new window would be over, so that a patient could not answer them."""
    due_at_once: int


def forecast(
    study: Study, timepoints: Sequence[Timepoint], *, listed: int, adopting: Mapping[int, int] | None = None
) -> Forecast:
    """What these timepoints, which may be unsaved, would do to the study's visits. It changes nothing.

    With `adopting`, the position of an amendment by site's id, it is what adopting that would do at those sites.
    """
    people = _people(study, timepoints, adopting)
    affected: dict[Effect, list[int]] = {effect: [] for effect in Effect}
    closed = due = 0
    for effect, person, old, new in _changes(study, people):
        affected[effect].append(person)
        if new and effect is not Effect.KEPT:
            today = people[person][1]
            closed += new.closes_on < today
            due += new.due_on <= today <= new.closes_on and not (old and old[0] <= today <= old[1])
    shown = {pk for each in affected.values() for pk in islice(filter(set(each).__contains__, people), listed)}
    places = {pk: place for place, pk in enumerate(filter(shown.__contains__, people))}
    examples = list(study.participants.filter(pk__in=shown).select_related("site"))
    for participant in examples if adopting else ():
        participant.site.amendment = (adopting or {})[participant.site_id]
    changes = list(plan(examples, timepoints))
    changes.sort(key=lambda change: places[change.visit.participant_id])
    first = {effect: [each for each in changes if each.effect == effect][:listed] for effect in Effect}
    return Forecast(Counter({effect: len(each) for effect, each in affected.items()}), first, closed, due)


def _people(
    study: Study, timepoints: Sequence[Timepoint], adopting: Mapping[int, int] | None
) -> dict[int, tuple[Windows, date]]:
    """The windows that each participant would have, and their own date, by id and in order of code."""

    @cache
    def windows(start_date: date, arm_id: int | None, site_id: int) -> Windows:
        wanted = windows_for(start_date, arm_id, timepoints, amendments[site_id])
        return {(timepoint.pk, occurrence): window for timepoint, occurrence, window in wanted}

    today = cache(lambda zone: timezone.localdate(timezone=ZoneInfo(zone)))
    amendments = adopting or dict(study.sites.values_list("pk", "amendment"))
    columns = ("pk", "start_date", "arm", "site", "time_zone", "site__time_zone")
    rows = study.participants.filter(site__in=amendments).order_by("code").values_list(*columns)
    return {
        pk: (windows(start, arm, site), today(own or usual)) for pk, start, arm, site, own, usual in rows.iterator()
    }


def _changes(
    study: Study, people: dict[int, tuple[Windows, date]]
) -> Iterator[tuple[Effect, int, tuple[date, date] | None, Window | None]]:
    """The effect on each visit, with its participant's id, and the old and new windows."""
    surplus: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for person, rows in _visits_of(study, people):
        wanted = people[person][0].copy()
        for _, pk, timepoint, occurrence, due_on, closes_on, untouched in rows:
            old, new = (due_on, closes_on), wanted.pop((timepoint, occurrence), None)
            if new is None and untouched:
                surplus[timepoint].append((pk, person))
            elif new != old:
                yield Effect.MOVED if untouched else Effect.KEPT, person, old, new
        for new in wanted.values():
            yield Effect.ADDED, person, None, new
    in_use = referred_to(Visit.objects.filter(timepoint__in=surplus)) if surplus else set()
    for each in surplus.values():
        for pk, person in each:
            yield Effect.KEPT if pk in in_use else Effect.REMOVED, person, None, None


def _visits_of(study: Study, people: Iterable[int]) -> Iterator[tuple[int, Iterator[tuple[Any, ...]]]]:
    """Each of these people once, with their visits if any. Whoever was enrolled since they were read is left out."""
    visits = Visit.objects.filter(participant__in=study.participants.all(), unscheduled=False)
    columns = ("participant", "pk", "timepoint", "occurrence", "due_on", "closes_on", "untouched")
    rows = visits.annotate(untouched=UNTOUCHED).order_by("participant").values_list(*columns)
    remaining = set(people)
    for person, own in groupby(rows.iterator(), itemgetter(0)):
        if person in remaining:
            remaining.remove(person)
            yield person, own
    for person in remaining:
        yield person, iter(())
