"""When a study asks."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Sum

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Study, Timepoint
from epro.studies.participants.trying import make_way
from epro.studies.schedule.rescheduling import all_removable
from epro.studies.schedule.windows import timepoints_of, window_days
from epro.studies.setup.changes import editing, find, find_or_new, store
from epro.studies.setup.settling import require_settled
from epro.studies.tasks import is_large, replan_study

MAX_VISITS, MAX_WINDOW_DAYS, MAX_YEARS = 400, 365, 30
SHORTEST_DAYS = {"days": 1, "weeks": 7, "months": 28}
IN_A_YEAR = {"days": 365, "weeks": 52, "months": 12}


class Unconfirmed(Refused):
    """An unconfirmed change. It carries the new schedule, so that its effect can be worked out with no lock held."""

    def __init__(self, timepoints: list[Timepoint]) -> None:
        super().__init__("The study has participants, so a change to its schedule must be confirmed.")
        self.timepoints = timepoints


@contextmanager
def changing_schedule(
    actor: Actor, study: Study, revision: int | None, *, confirmed: bool, removing: str = ""
) -> Iterator[Study]:
    """Wraps a change of schedule, then replans. Use it inside a transaction, so an unconfirmed change is undone."""
    with editing(actor, study, revision) as study:
        _require_open(study)
        yield study
    if not confirmed and study.participants.exists():
        raise Unconfirmed(timepoints_of(study))
    unwanted = find(study.timepoints.all(), removing).pk if removing else None
    replan_study(actor=actor, study=study, reason="The schedule was changed.", removing=unwanted)


@transaction.atomic
def save_timepoint(
    *,
    actor: Actor,
    study: Study,
    key: str,
    new: bool,
    name: str,
    offset: int,
    unit: str,
    window_days: int | None = None,
    occurrences: int = 1,
    interval: int = 0,
    confirmed: bool = False,
    revision: int | None = None,
) -> None:
    timing = {"offset": offset, "unit": unit, "window_days": window_days}
    repeats = {"occurrences": occurrences, "interval": interval if occurrences > 1 else 0}
    # A new timepoint gives nothing yet, so no visit depends on it.
    with (
        editing(actor, study, revision)
        if new
        else changing_schedule(actor, study, revision, confirmed=confirmed) as study
    ):
        _require_open(study)
        timepoint = find_or_new(study.timepoints.all(), study, key, new=new)
        if not new:
            require_settled(study, timepoint)
        store(actor, study, timepoint, {"name": name, **timing, **repeats})
        check_timing(timepoint, study.timepoints.filter(until=None).aggregate(total=Sum("occurrences"))["total"])


@transaction.atomic
def remove_timepoint(
    *, actor: Actor, study: Study, key: str, confirmed: bool = False, revision: int | None = None
) -> None:
    with changing_schedule(actor, study, revision, confirmed=confirmed, removing=key) as study:
        timepoint = find(study.timepoints.all(), key)
        require_settled(study, timepoint)
        make_way(actor, timepoint)
        if not all_removable(timepoint.visits.all()):
            raise Refused(
                f"{timepoint} cannot be removed, because some of its visits have answers or messages, or were changed "
                "by staff. To end its future visits, give nothing at it instead."
            )
        timepoint.assignments.all().delete()
        if is_large(study):  # the job will record the removal, but not who asked for it
            record(actor, Entry("assignments.set", study, timepoint, new={"key": key, "gives": []}))


def _require_open(study: Study) -> None:
    if study.state == Study.State.CLOSED:
        raise Refused("The study is closed, so its schedule cannot change.")


def check_timing(timepoint: Timepoint, visits: int) -> None:
    """Refuses timing that is past a limit. `visits` is how many a participant would have in all."""
    if timepoint.occurrences < 1 or visits > MAX_VISITS:
        raise Refused(f"A timepoint has at least one visit, and a participant up to {MAX_VISITS} in all.")
    last = timepoint.offset + (timepoint.occurrences - 1) * timepoint.interval
    if last > MAX_YEARS * IN_A_YEAR[timepoint.unit]:
        raise Refused(f"The last visit must be within {MAX_YEARS} years of the start date.")
    if (timepoint.window_days or 0) > MAX_WINDOW_DAYS:
        raise Refused(f"A window can be up to {MAX_WINDOW_DAYS} days.")
    if timepoint.occurrences > 1:
        gap = timepoint.interval * SHORTEST_DAYS[timepoint.unit]
        if not gap:
            raise Refused("Say how far apart the repeats are.")
        if window_days(timepoint) >= gap:
            raise Refused(f"Each visit must close before the next is due. Set a window of 0 to {gap - 1} days.")
