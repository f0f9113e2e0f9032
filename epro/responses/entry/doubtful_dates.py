"""Dates of completion that cannot be true, or that suggest a slip or the wrong visit."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from epro.batching import batched
from epro.studies.models import Assignment, Contact, Participant, Visit
from epro.studies.participants.doubts import Doubt, Grade, in_words, time_between

_YEAR = 366
_FAR_BEFORE, _FAR_AFTER = 14, 30  # days outside a window


class Dated(NamedTuple):
    """A questionnaire on its way in. A diary entry has no visit."""

    participant: Participant
    completed_on: date
    visit: Visit | None = None
    instrument: str = ""
    """If given, only visits that ask for this instrument count as the one that may have been meant."""


@dataclass(frozen=True)
class AnotherVisit(Doubt):
    visit: Visit
    """The visit that may have been meant."""


def doubtful_dates(entries: Sequence[Dated], *, identify: bool = True) -> dict[int, Doubt]:
    """By position in `entries`, the gravest doubt about each date that has one.

    Load participants with their `site`, and this makes three queries for each batch. A date in the future is no doubt:
    it is refused. Without `identify`, dates of birth play no part, as the doubts would give them away.
    """
    found = {}
    for batch in batched(list(enumerate(entries))):
        people = {entry.participant.pk for _, entry in batch if identify}
        births = dict(Contact.objects.filter(pk__in=people).values_list("pk", "birth_date"))
        others = _OtherVisits(
            [entry for _, entry in batch if entry.visit and _outside(entry.visit, entry.completed_on)]
        )
        for at, entry in batch:
            if doubt := _impossible(entry, births.get(entry.participant.pk)) or _unlikely(entry, others):
                found[at] = doubt
    return found


def doubtful_date(
    participant: Participant, completed_on: date, visit: Visit | None = None, instrument: str = ""
) -> list[Doubt]:
    """The doubt about one date, if there is one."""
    return list(doubtful_dates([Dated(participant, completed_on, visit, instrument)]).values())


class _OtherVisits:
    """The visits of those whose dates are outside their windows."""

    def __init__(self, entries: list[Dated]) -> None:
        self._visits: dict[int, list[Visit]] = defaultdict(list)
        theirs = Visit.objects.filter(participant__in={entry.participant.pk for entry in entries})
        for visit in theirs.select_related("timepoint"):
            self._visits[visit.participant_id].append(visit)
        given = Assignment.objects.filter(timepoint__study__in={entry.participant.study_id for entry in entries})
        self._given = set(given.values_list("timepoint", "instrument", "arm"))

    def name_of(self, visit: Visit) -> str:
        return next((each for each in self._visits[visit.participant_id] if each == visit), visit).name

    def nearest(self, entry: Dated) -> Visit | None:
        visits = [each for each in self._visits[entry.participant.pk] if self._asks(each, entry)]
        return min(visits, key=lambda each: _outside(each, entry.completed_on), default=None)

    def _asks(self, visit: Visit, entry: Dated) -> bool:
        arms = (None, entry.participant.arm_id)
        return not entry.instrument or any((visit.timepoint_id, entry.instrument, arm) in self._given for arm in arms)


def _outside(visit: Visit, day: date) -> int:
    """How many days the date is outside the visit's window."""
    return max((visit.due_on - day).days, (day - visit.closes_on).days, 0)


def _impossible(entry: Dated, born: date | None) -> Doubt | None:
    person, day = entry.participant, entry.completed_on
    began = min(person.start_date, person.enrolled_at.date(), entry.visit.due_on if entry.visit else date.max)
    if born and day < born:
        kind, cause = "before_birth", f"before {person.code} was born"
    elif (began - day).days > _YEAR:
        kind, cause = "before_enrolment", _before_start(entry)
    elif person.status == Participant.Status.DIED and person.status_on and day > person.status_on:
        kind, cause = "after_death", f"after {person.code} died, on {in_words(person.status_on)}"
    else:
        return None
    return Doubt(Grade.MUST_ASK, kind, "completed_on", f"{in_words(day)} is {cause}.")


def _unlikely(entry: Dated, others: _OtherVisits) -> Doubt | None:
    person, day = entry.participant, entry.completed_on
    if entry.visit and (doubt := _off_window(entry, entry.visit, others)):
        return doubt
    if entry.visit is None and (person.start_date - day).days > _FAR_BEFORE and day < person.enrolled_at.date():
        kind, cause = "before_start", _before_start(entry)
    elif person.status == Participant.Status.WITHDRAWN and person.status_on and day > person.status_on:
        kind, cause = "after_withdrawal", f"after {person.code} withdrew, on {in_words(person.status_on)}"
    else:
        return None
    return Doubt(Grade.UNLIKELY, kind, "completed_on", f"{in_words(day)} is {cause}.")


def _off_window(entry: Dated, visit: Visit, others: _OtherVisits) -> Doubt | None:
    day = entry.completed_on
    if not (days := _outside(visit, day)):
        return None
    early, name = day < visit.due_on, others.name_of(visit)
    edge = visit.due_on if early else visit.closes_on
    where = f"{in_words(day)} is {time_between(day, edge)} {'before' if early else 'after'} the window of {name}"
    where += f" ({in_words(visit.due_on)} to {in_words(visit.closes_on)})"
    if (nearest := others.nearest(entry)) and _outside(nearest, day) < days:
        message = f"{where}, and {'nearer' if _outside(nearest, day) else 'in'} that of {nearest}."
        message += _if_swapped(entry, visit)
        return AnotherVisit(Grade.UNLIKELY, "nearer_another_visit", "completed_on", message, nearest)
    if visit.due_on > entry.participant.today():
        return Doubt(Grade.UNLIKELY, "visit_not_open", "completed_on", f"{where}, which is not open yet.")
    if days > (_FAR_BEFORE if early else _FAR_AFTER):
        return Doubt(Grade.UNLIKELY, "far_from_window", "completed_on", f"{where}.{_if_swapped(entry, visit)}")
    return None


def _if_swapped(entry: Dated, visit: Visit) -> str:
    day = entry.completed_on
    with suppress(ValueError):
        swapped = day.replace(month=day.day, day=day.month)
        if not _outside(visit, swapped) and swapped <= entry.participant.today():
            return f" With day and month changed round it is {in_words(swapped)}, which fits."
    return ""


def _before_start(entry: Dated) -> str:
    person = entry.participant
    gap = time_between(entry.completed_on, person.start_date)
    return f"{gap} before {person.code} started, on {in_words(person.start_date)}"
