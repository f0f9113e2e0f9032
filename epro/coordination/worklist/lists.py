"""The worklist's lists. Each is read from an index, and only as far as the page needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Prefetch, QuerySet

from epro.coordination.participants.needs import Needs
from epro.coordination.worklist.filters import WorklistFilter
from epro.outreach.worklist import about, calls_to_make, failed_messages, letters_to_print
from epro.studies.models import Participant, Visit
from epro.studies.models.visit import VisitQuerySet
from epro.studies.schedule.local_dates import dates_now, local_today
from epro.studies.schedule.staff_forms import for_patients
from epro.studies.staff.access import Access

MOST_COUNTED = 500
# No index says who lacks something, so the front page looks at this many of the newest participants.
MOST_EXAMINED = 5000
WITH_PARTICIPANT = ("timepoint", "participant__site", "participant__contact")


@dataclass(frozen=True)
class List:
    key: str
    title: str
    advice: str
    rows: QuerySet[Any]
    actions: Sequence[str] = ()
    """The bulk actions that make sense for this list."""
    partial: bool = False
    """Whether the list was made without examining everyone."""

    def count(self) -> str:
        # Left in order, or the database may pick the index on due dates and walk through all the overdue.
        found = self.rows.values("pk")[: MOST_COUNTED + 1].count()
        if found > MOST_COUNTED:
            return f"{MOST_COUNTED}+"
        return f"{found}+" if self.partial else str(found)


def lists(access: Access, filters: WorklistFilter, needs: Needs) -> list[List]:
    """The worklist's lists: first those that wait on the coordinator, then those that wait on the patient."""
    visits = filters.search.visits() if filters.search else access.visits()
    visits = visits.filter(participant__status=Participant.Status.ACTIVE, participant__erased_at=None)
    visits = for_patients(access.study, visits).select_related(*WITH_PARTICIPANT)
    started = visits.filter(state=Visit.State.STARTED).order_by("closes_on", "due_on", "pk")
    held, partial = _held_back(access, needs, everyone=filters.data.get("list") == "held" or bool(filters.chosen("q")))

    def approaches(rows: QuerySet[Any]) -> QuerySet[Any]:
        if filters.search and not filters.search.is_broad:
            rows = about(filters.search.visits(), rows)
        return filters.narrow(rows, "visit__participant__")

    return [
        List(
            "calls",
            "Calls to make",
            "They have had their last reminder and not finished.",
            approaches(calls_to_make(access)),
            ["reopen", "missed"],
        ),
        List(
            "failed",
            "Failed messages",
            "Correct the address and send again, or reach them another way.",
            approaches(failed_messages(access)),
            ["send", "print"],
        ),
        List(
            "letters",
            "Letters to print",
            "They have no email address.",
            approaches(letters_to_print(access)),
            ["print"],
        ),
        List(
            "held",
            "Held back",
            "What depends on a missing detail, or has no wording in their language, waits until that is added.",
            filters.narrow(held, ""),
            partial=partial,
        ),
        List(
            "overdue",
            "Overdue",
            "The window closed before they began, so they can no longer answer.",
            filters.narrow(_overdue(visits), "participant__"),
            ["reopen", "missed"],
        ),
        List(
            "started",
            "Started",
            "Not finished. They can carry on where they stopped. Finalise an abandoned draft from their record.",
            filters.narrow(started, "participant__"),
            ["send", "reopen", "missed"],
        ),
        List(
            "due",
            "Due",
            "Open now, and not yet begun.",
            filters.narrow(_due(visits), "participant__"),
            ["send", "print", "reopen", "missed"],
        ),
    ]


def _due(visits: VisitQuerySet) -> VisitQuerySet:
    earliest, latest = dates_now()
    near = visits.filter(state=Visit.State.PENDING, closes_on__gte=earliest, due_on__lte=latest)
    return near.filter(due_on__lte=local_today(), closes_on__gte=local_today()).order_by("closes_on", "due_on", "pk")


def _overdue(visits: VisitQuerySet) -> VisitQuerySet:
    """The overdue visits, with the latest first, as the likeliest to be recovered."""
    near = visits.filter(state=Visit.State.PENDING, closes_on__lt=dates_now()[1])
    return near.filter(closes_on__lt=local_today()).order_by("-closes_on", "-due_on", "-pk")


def _held_back(access: Access, needs: Needs, *, everyone: bool) -> tuple[QuerySet[Participant], bool]:
    people = access.participants().order_by("-pk")
    limited = needs.is_possible and not everyone
    beyond = people.values_list("pk", flat=True)[MOST_EXAMINED:].first() if limited else None
    if beyond is not None:
        people = people.filter(pk__gt=beyond)
    held = people.filter(needs.condition(), status=Participant.Status.ACTIVE, erased_at=None)
    held = held.select_related("site", "contact")
    waiting = Prefetch("visits", Visit.objects.unfinished().select_related("timepoint"))
    return held.prefetch_related(waiting), beyond is not None
