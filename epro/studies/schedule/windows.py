"""From a study's timepoints to a participant's visits."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from epro.studies.models import Participant, Study, Timepoint, Visit


class Window(NamedTuple):
    due_on: date
    closes_on: date

    @classmethod
    def of(cls, visit: Visit) -> "Window":
        return cls(visit.due_on, visit.closes_on)


def timepoints_of(study: Study) -> list[Timepoint]:
    """Every timepoint, with those that an amendment has added or ended. `schedule_under` gives one site's."""
    return sorted(study.timepoints.prefetch_related("assignments"), key=lambda timepoint: timepoint.order)


def schedule_under(timepoints: Iterable[Timepoint], amendment: int | None) -> list[Timepoint]:
    """The timepoints that a site with the amendment at this position has, in order. None stands for the newest."""
    theirs = (each.under(amendment) for each in timepoints if each.holds_under(amendment))
    return sorted(theirs, key=lambda timepoint: timepoint.order)


def window_days(timepoint: Timepoint) -> int:
    return timepoint.study.default_window_days if timepoint.window_days is None else timepoint.window_days


def windows_for(
    start_date: date, arm_id: int | None, timepoints: Sequence[Timepoint], amendment: int | None = None
) -> Iterator[tuple[Timepoint, int, Window]]:
    """Each window with its timepoint and occurrence. A timepoint that gives this arm nothing has none."""
    for stored in timepoints:
        timepoint = stored.under(amendment)
        arms = {assignment.arm_id for assignment in timepoint.given_under(amendment)}
        if not arms or (arm_id is not None and arms.isdisjoint({None, arm_id})):
            continue
        for occurrence in range(1, timepoint.occurrences + 1):
            due_on = timepoint.due_on(start_date, occurrence)
            yield timepoint, occurrence, Window(due_on, due_on + timedelta(days=window_days(timepoint)))


def planned_visits(participant: Participant, timepoints: Sequence[Timepoint]) -> Iterator[Visit]:
    """The visits that the timepoints give the participant, unsaved."""
    amendment = participant.site.amendment if participant.site_id and any(map(_varies, timepoints)) else None
    for timepoint, occurrence, window in windows_for(participant.start_date, participant.arm_id, timepoints, amendment):
        yield Visit(
            study_id=participant.study_id,
            participant=participant,
            timepoint=timepoint,
            occurrence=occurrence,
            due_on=window.due_on,
            closes_on=window.closes_on,
        )


def _varies(timepoint: Timepoint) -> bool:
    return bool(timepoint.earlier) or not all(each.is_everywhere for each in timepoint.assignments.all())
