"""What a change of schedule would do, as the coordinator is shown it before agreeing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from epro.studies.access import Access
from epro.studies.models import Timepoint
from epro.studies.rescheduling import Change, Effect, plan
from epro.studies.tasks import is_large

LISTED = 50
HEADINGS = {
    Effect.MOVED: "Would move",
    Effect.ADDED: "Would be added",
    Effect.REMOVED: "Would be removed",
    Effect.KEPT: "Left as they are",
}


@dataclass
class Group:
    heading: str
    kept: bool
    count: int = 0
    listed: list[Change] = field(default_factory=list)


@dataclass(frozen=True)
class Preview:
    groups: list[Group]
    already_closed: int
    """Visits whose new window would be over: a patient could not answer them."""
    due_at_once: int
    in_background: bool


def preview(access: Access, timepoints: Sequence[Timepoint]) -> Preview:
    groups = {effect: Group(heading, effect == Effect.KEPT) for effect, heading in HEADINGS.items()}
    timing: Counter[str] = Counter()
    for change in plan(access.participants().prefetch_related("site").order_by("code"), timepoints):
        group = groups[change.effect]
        group.count += 1
        if len(group.listed) < LISTED:
            group.listed.append(change)
        if change.new and not group.kept:
            today = change.visit.participant.today()
            was_open = change.old is not None and change.old.due_on <= today <= change.old.closes_on
            timing["closed"] += change.new.closes_on < today
            timing["due"] += not was_open and change.new.due_on <= today <= change.new.closes_on
    return Preview(list(groups.values()), timing["closed"], timing["due"], is_large(access.study))
