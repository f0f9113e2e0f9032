"""When each visit of the people in a table falls due."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from epro.exchange.imports.participants import Roll
from epro.exchange.imports.plans import matching
from epro.studies.models import Participant, Visit
from epro.studies.schedule.windows import planned_visits, timepoints_of


def due_dates(roll: Roll) -> Iterator[Sequence[object]]:
    """A header, then a row for each of the table's: the stored dates, or those that enrolling would give."""
    study = roll.access.study
    timepoints = timepoints_of(study)
    slots = [Visit(timepoint=each, occurrence=n + 1) for each in timepoints for n in range(each.occurrences)]
    due: dict[str, dict[tuple[int, int], date]] = defaultdict(dict)
    visits = Visit.objects.filter(participant__study=study, unscheduled=False).order_by()
    stored = visits.values_list("participant__code", "timepoint", "occurrence", "due_on")
    for code, timepoint, occurrence, due_on in matching(stored, "participant__code", roll.codes):
        due[code][timepoint, occurrence] = due_on
    for details in roll.new:
        if details["code"] not in due:
            planned = planned_visits(Participant(start_date=details["start_date"], arm=details.get("arm")), timepoints)
            due[details["code"]] = {(visit.timepoint_id, visit.occurrence): visit.due_on for visit in planned}
    yield ["code", *(slot.key for slot in slots)]
    for code in roll.codes:
        yield [code, *(due[code].get((slot.timepoint_id, slot.occurrence)) for slot in slots)]
