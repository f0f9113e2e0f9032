"""A month of visits, by the day on which each falls due."""

from calendar import Calendar
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q, QuerySet

from epro.coordination.worklist.filters import CalendarFilter
from epro.studies.models import Participant, Visit
from epro.studies.schedule.staff_forms import for_patients
from epro.studies.staff.access import Access

FINISHED = Q(state__in=[Visit.State.COMPLETE, Visit.State.MISSED])


@dataclass(frozen=True)
class Day:
    date: date
    visits: int = 0
    waiting: int = 0


def calendar_visits(access: Access, filters: CalendarFilter) -> QuerySet[Visit]:
    """The calendar's visits: all but those that will never happen, because the participant has left."""
    # Naming every state lets the database read the month from its index on study, state and date.
    visits = access.visits().filter(FINISHED | Q(participant__status=Participant.Status.ACTIVE), state__in=Visit.State)
    return filters.narrow(for_patients(access.study, visits), "participant__")


def weeks(visits: QuerySet[Visit], within: date) -> list[list[Day | None]]:
    """The month's weeks, from Monday, with each day's counts of visits. The days of other months are None."""
    grid = Calendar().monthdatescalendar(within.year, within.month)
    shown = visits.filter(due_on__range=(grid[0][0], grid[-1][-1])).order_by()
    counts = shown.values_list("due_on").annotate(visits=Count("pk"), waiting=Count("pk", filter=~FINISHED))
    days = {row[0]: Day(*row) for row in counts}
    return [[days.get(day, Day(day)) if day.month == within.month else None for day in week] for week in grid]
