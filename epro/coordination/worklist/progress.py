"""How many scheduled visits were completed, and where the participants have got to."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, Count, F, OuterRef, Q, Subquery, Value, When

from epro.documents.charts.flow import Branch, flow_chart
from epro.studies.models import Participant, Visit
from epro.studies.participants.randomisation import is_randomised
from epro.studies.schedule.local_dates import dates_now, local_today
from epro.studies.schedule.staff_forms import for_patients
from epro.studies.schedule.windows import timepoints_of
from epro.studies.staff.access import Access

Status, State = Participant.Status, Visit.State
STAGES = {
    "following": "In follow-up",
    "completed": "Completed",
    "last_missed": "Missed the last visit",
    **{status.value: status.label for status in Status if status != Status.ACTIVE},
}
_IN_ERROR = {Participant.IN_ERROR: "Enrolled in error"}


@dataclass(frozen=True)
class Tally:
    name: str
    counts: Counter[str]

    @property
    def expected(self) -> int:
        return self.counts.total() - self.counts["upcoming"] - self.counts["left"]

    @property
    def percent(self) -> int | None:
        """The percentage of expected visits that are complete, rounded down so that 100 means every one."""
        return 100 * self.counts["complete"] // self.expected if self.expected else None


def completion(access: Access) -> dict[str, list[Tally]]:
    """Tallies of the scheduled visits by timepoint, site and arm, without participants who withdrew their data."""
    tallies: dict[tuple[str, object], Counter[str]] = defaultdict(Counter)
    # By way of the participants, SQLite reads both tables in the order that they are stored in.
    people = access.participants().filter(data_withdrawn=False)
    visits = for_patients(access.study, Visit.objects.filter(participant__in=people, unscheduled=False).order_by())
    columns = ("timepoint", "occurrence", "participant__site", "participant__arm", "outcome")
    for row in visits.annotate(outcome=_outcome()).values_list(*columns).annotate(Count("pk")):
        timepoint, occurrence, site, arm, outcome, count = row
        for group in (("timepoint", (timepoint, occurrence)), ("site", site), ("arm", arm)):
            tallies[group][outcome] += count
    timepoints = {
        (each.pk, occurrence): Visit(timepoint=each, occurrence=occurrence).name
        for each in timepoints_of(access.study)
        for occurrence in range(1, each.most_occurrences + 1)
    }
    sites = {site.pk: site.name for site in access.sites()}
    groups: dict[str, dict[Any, str]] = {"timepoint": timepoints, "site": sites, "arm": _arms(access)}
    tables = {
        kind: [Tally(name, tallies[kind, key]) for key, name in names.items() if (kind, key) in tallies]
        for kind, names in groups.items()
    }
    return {kind: rows for kind, rows in tables.items() if rows}


def flow_charts(access: Access) -> list[tuple[str, str]]:
    """The flow chart of all the participants, and then that of each arm."""
    last = Visit.objects.filter(participant=OuterRef("pk"), unscheduled=False).order_by("-due_on", "-pk")
    last = for_patients(access.study, last)
    people = access.participants().values_list("arm", "status", Subquery(last.values("state")[:1]))
    counts: dict[int | None, Counter[str]] = defaultdict(Counter)
    # Counted here, as SQLite would look up each last visit twice to group by it.
    for (arm, status, state), count in Counter(people.iterator()).items():
        reached = {State.COMPLETE: "completed", State.MISSED: "last_missed"}.get(state, "following")
        counts[arm][reached if status == Status.ACTIVE else status] += count
    # Whoever was allocated an arm at random must be accounted for. Other enrolments made in error were never anyone's.
    in_error = access.everyone().filter(in_error_at__isnull=False, arm__isnull=False)
    for arm in in_error.values_list("arm", flat=True) if is_randomised(access.study) else ():
        counts[arm][Participant.IN_ERROR] += 1
    shown = STAGES | (_IN_ERROR if any(Participant.IN_ERROR in each for each in counts.values()) else {})
    groups = [("Everyone", sum(counts.values(), Counter[str]()))]
    groups += [(name, counts[arm]) for arm, name in _arms(access).items() if arm in counts]
    return [
        (name, flow_chart(name, "Enrolled", [Branch(label, stages[key]) for key, label in shown.items()]))
        for name, stages in groups
        if stages
    ]


def _arms(access: Access) -> dict[int | None, str]:
    arms: dict[int | None, str] = {arm.pk: arm.name for arm in access.study.arms.all()} if access.sees_arms else {}
    return arms and arms | {None: "No arm yet"}


def _outcome() -> Case:
    earliest, latest = dates_now()  # only between these does the participant's own date matter
    return Case(
        When(state__in=[State.COMPLETE, State.MISSED], then=F("state")),
        When(~Q(participant__status=Status.ACTIVE) & ~Q(participant__status_on__gt=F("closes_on")), then=Value("left")),
        When(closes_on__lt=earliest, then=Value("overdue")),
        When(state=State.PENDING, due_on__gt=latest, then=Value("upcoming")),
        When(closes_on__lt=local_today(), then=Value("overdue")),
        When(Q(state=State.PENDING, due_on__gt=local_today()), then=Value("upcoming")),
        default=Value("open"),
    )
