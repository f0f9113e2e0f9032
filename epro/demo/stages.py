"""Where in the schedule each made-up participant stands today."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

from epro.studies.models import Timepoint, Visit
from epro.studies.schedule.windows import window_days

Status = Visit.Status
RECRUITING_DAYS = 240
# How many participants have each status at the first timepoint, and how many have gone on to the last.
AT_FIRST = {Status.UPCOMING: 4, Status.DUE: 6, Status.STARTED: 3, Status.OVERDUE: 5}
AT_LAST = {Status.UPCOMING: 12, Status.DUE: 5, Status.STARTED: 2, Status.OVERDUE: 8, Status.COMPLETE: 108}


@dataclass(frozen=True)
class Stage:
    """Where a participant stands in the schedule. Every visit before this timepoint's is complete."""

    timepoint: Timepoint
    status: Status
    start_date: date


def stages(timepoints: Sequence[Timepoint], today: date, chance: Random) -> list[Stage]:
    """A stage for each participant, in order of start date."""
    first, last = timepoints[0], timepoints[-1]
    wanted = [(first, status) for status, count in AT_FIRST.items() for _ in range(count)]
    for status, count in AT_LAST.items():
        wanted += [(last, Status.COMPLETE if last is first else status)] * count
    found = [Stage(timepoint, status, _start_date(timepoint, status, today, chance)) for timepoint, status in wanted]
    return sorted(found, key=lambda stage: stage.start_date)


def _start_date(timepoint: Timepoint, status: Status, today: date, chance: Random) -> date:
    """A start date that gives the status, clear of a window's ends, as a site's date can be a day off today's."""
    window, wait = window_days(timepoint), (timepoint.due_on(today) - today).days
    days_since_due = {
        Status.UPCOMING: (-(wait - 5 if wait > 7 else 21), -2),
        Status.DUE: (1, window - 5),
        Status.STARTED: (1, window - 5),
        Status.OVERDUE: (window + 2, window + 40),
        Status.COMPLETE: (3, RECRUITING_DAYS),
    }[status]
    due_on = today - timedelta(days=chance.randint(*sorted(days_since_due)))
    start_date = due_on - timedelta(days=wait - 3)
    while timepoint.due_on(start_date) > due_on:  # months differ in length
        start_date -= timedelta(days=1)
    return start_date
