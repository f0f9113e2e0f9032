"""What a change of schedule would do, as the coordinator is shown it before agreeing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from epro.studies.models import Timepoint
from epro.studies.schedule.change_forecast import forecast
from epro.studies.schedule.rescheduling import Change, Effect
from epro.studies.staff.access import Access
from epro.studies.tasks import is_large

LISTED = 50
HEADINGS = {
    Effect.MOVED: "Would move",
    Effect.ADDED: "Would be added",
    Effect.REMOVED: "Would be removed",
    Effect.KEPT: "Left as they are",
}


@dataclass(frozen=True)
class Group:
    heading: str
    kept: bool
    count: int
    listed: list[Change]


@dataclass(frozen=True)
class Preview:
    groups: list[Group]
    already_closed: int
    due_at_once: int
    in_background: bool

    @property
    def has_visits(self) -> bool:
        return any(group.count for group in self.groups)


def preview(access: Access, timepoints: Sequence[Timepoint], adopting: Mapping[int, int] | None = None) -> Preview:
    found = forecast(access.study, timepoints, listed=LISTED, adopting=adopting)
    groups = [
        Group(heading, effect == Effect.KEPT, found.counts[effect], found.first[effect])
        for effect, heading in HEADINGS.items()
    ]
    return Preview(groups, found.already_closed, found.due_at_once, is_large(access.study))
