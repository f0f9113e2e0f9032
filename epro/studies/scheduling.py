"""From a study's timepoints to a participant's visits."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from epro.studies.models import Participant, Study, Timepoint, Visit


def timepoints_of(study: Study) -> list[Timepoint]:
    return sorted(study.timepoints.prefetch_related("assignments"), key=lambda timepoint: timepoint.order)


def window_days(timepoint: Timepoint) -> int:
    return timepoint.study.default_window_days if timepoint.window_days is None else timepoint.window_days


def planned_visits(participant: Participant, timepoints: Sequence[Timepoint]) -> Iterator[Visit]:
    """Unsaved. A timepoint that gives this participant's arm nothing has no visit."""
    for timepoint in timepoints:
        arms = {assignment.arm_id for assignment in timepoint.assignments.all()}
        if not arms or (participant.arm_id is not None and arms.isdisjoint({None, participant.arm_id})):
            continue
        for occurrence in range(1, timepoint.occurrences + 1):
            due_on = timepoint.due_on(participant.start_date, occurrence)
            yield Visit(
                study_id=participant.study_id,
                participant=participant,
                timepoint=timepoint,
                occurrence=occurrence,
                due_on=due_on,
                closes_on=due_on + timedelta(days=window_days(timepoint)),
            )
