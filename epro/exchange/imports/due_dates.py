"""When each visit of the people in a table falls due."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from epro.exchange.imports.occasions import scheduled_visits
from epro.exchange.imports.participants import Roll
from epro.exchange.imports.plans import matching
from epro.studies.models import Participant, Visit
from epro.studies.schedule.rescheduling import Effect, plan
from epro.studies.schedule.windows import planned_visits, timepoints_of


def due_dates(roll: Roll) -> Iterator[Sequence[object]]:
    """A header, then a row for each of the table's: the stored dates, or those that enrolling would give."""
    study = roll.access.study
    timepoints = timepoints_of(study)
    slots = scheduled_visits(study)
    due: dict[str, dict[tuple[int, int], date]] = defaultdict(dict)
    visits = Visit.objects.filter(participant__in=study.participants.all(), unscheduled=False).order_by()
    stored = visits.values_list("participant__code", "timepoint", "occurrence", "due_on")
    for code, timepoint, occurrence, due_on in matching(stored, "participant__code", roll.codes):
        due[code][timepoint, occurrence] = due_on
    for person in roll.replanned():
        for change in plan([person], timepoints):
            if change.effect != Effect.KEPT:
                slot = change.visit.timepoint_id, change.visit.occurrence
                due[person.code].pop(slot, None)
                due[person.code] |= {slot: change.new.due_on} if change.new else {}
    for details in roll.new:
        if details["code"] not in due:
            person = Participant(start_date=details["start_date"], arm=details.get("arm"), site=details.get("site"))
            planned = planned_visits(person, timepoints)
            due[details["code"]] = {(visit.timepoint_id, visit.occurrence): visit.due_on for visit in planned}
    yield ["code", *(slot.key for slot in slots)]
    for code in roll.codes:
        yield [code, *(due[code].get((slot.timepoint_id, slot.occurrence)) for slot in slots)]
