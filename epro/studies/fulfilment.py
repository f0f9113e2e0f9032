"""What a visit asks for, and whether it has all been given."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.studies.models import Participant, Visit


def assigned_parts(visit: Visit) -> dict[str, set[str]]:
    """By instrument; an empty set is all of it. Parts assigned separately make one questionnaire."""
    parts: dict[str, set[str]] = {}
    for assignment in visit.timepoint.assignments.all():
        if assignment.arm_id in (None, visit.participant.arm_id):
            whole = not assignment.parts or parts.get(assignment.instrument) == set()
            parts[assignment.instrument] = (
                set() if whole else {*parts.get(assignment.instrument, ()), *assignment.parts}
            )
    return parts


def is_fulfilled(visit: Visit, submitted: Mapping[str, bool]) -> bool:
    """`submitted` has each instrument that was begun. A visit that waits for an arm to decide one is not fulfilled."""
    awaits_arm = visit.participant.arm_id is None and any(each.arm_id for each in visit.timepoint.assignments.all())
    return (
        bool(submitted) and not awaits_arm and all(submitted.get(key) for key in {*submitted, *assigned_parts(visit)})
    )


def complete_fulfilled(actor: Actor, participants: Collection[Participant], reason: str) -> None:
    """For started visits that no submission will complete, as nothing is left to ask. The caller holds the locks."""
    started = Visit.objects.filter(participant__in=participants, state=Visit.State.STARTED)
    submitted: dict[int, dict[str, bool]] = defaultdict(dict)
    for pk, instrument, at in started.values_list("pk", "responses__instrument", "responses__submitted_at"):
        submitted[pk][instrument] = at is not None
    visits = started.select_related("participant").prefetch_related("timepoint__assignments")
    for visit in visits:
        if is_fulfilled(visit, submitted[visit.pk]):
            Visit.objects.filter(pk=visit.pk).update(state=Visit.State.COMPLETE)
            old, new = ({"visit": visit.key, "state": state} for state in (Visit.State.STARTED, Visit.State.COMPLETE))
            record(actor, Entry("visit.completed", visit.participant, visit, old, new, reason))
