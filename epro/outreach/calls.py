"""Recording how a telephone call went."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.outreach.models import Call
from epro.outreach.timetable import Timetable
from epro.studies.staff.access import Permission, require


@transaction.atomic
def record_call(
    *, actor: Actor, call: Call, outcome: Call.Outcome, note: str = "", again_on: date | None = None
) -> None:
    participant = call.visit.participant.locked()
    require(actor, Permission.COORDINATE, participant)
    timetable = Timetable(participant.visits.get(pk=call.visit_id), timezone.now())
    visit = timetable.visit
    if again_on and not timetable.today <= again_on <= visit.closes_on:
        last = f"{visit.closes_on.day} {visit.closes_on:%B %Y}"
        raise Refused(f"Choose a day to ring again from today to {last}, when the window closes.")
    made = {"outcome": outcome, "note": note, "made_by_id": actor.user_id, "made_at": timetable.now}
    if not Call.objects.filter(pk=call.pk, outcome="").update(**made):
        raise Conflict("Someone else has recorded this call, or it is no longer needed. Nothing was saved.")
    if again_on:
        next_try = {"attempt": call.attempt + 1, "day": again_on, "due_at": timetable.at(again_on)}
        Call.objects.create(study_id=call.study_id, visit=visit, round=call.round, **next_try)
    facts = {"visit": visit.key, "outcome": outcome, "again_on": again_on}
    record(actor, Entry("call.recorded", participant, call, new=facts, reason=note))
