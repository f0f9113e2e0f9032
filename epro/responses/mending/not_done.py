"""Saying that a staff form will not be completed, which takes it off the worklist, and taking that back."""

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.responses.entry.agenda import visit_state
from epro.responses.entry.loading import responses_of
from epro.responses.mending.following import follow
from epro.responses.mending.voiding import void_held
from epro.studies.models import Study, Visit
from epro.studies.schedule.staff_forms import SEE_STAFF_FORMS, is_for
from epro.studies.schedule.visit_completion import is_staff_only, staff_roles, visit_of
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import refuse_in_error


@transaction.atomic
def set_not_done(*, actor: Actor, visit: Visit, instrument: str, not_done: bool, reason: str) -> None:
    """It is for a coordinator, or for those who complete the form. A draft of it is voided."""
    participant = visit.participant.locked()
    access, visit = require(actor, SEE_STAFF_FORMS, participant), visit_of(participant, visit.pk)
    if (role := staff_roles(visit).get(instrument)) is None:
        raise Refused(f"{visit.name} has no staff form '{instrument}'.")
    if not is_for(access, visit, instrument, role):
        access.require(Permission.COORDINATE)
    refuse_in_error(participant)
    if participant.study.state == Study.State.CLOSED:
        raise Refused("The study is closed, so its visits cannot be changed.")
    if not reason.strip():
        raise Refused("Give a reason.")
    responses = [each for each in responses_of(participant) if each.visit_id == visit.pk]
    begun = [each for each in responses if each.instrument == instrument]
    if any(each.is_submitted for each in begun):
        raise Refused("The form has been completed. If it should not have been, a coordinator can void it.")
    if not_done == (instrument in visit.not_done and not begun):
        raise Refused("That is already what is recorded.")
    if not_done:
        responses = [each for each in responses if each not in begun]
        void_held(actor, begun, reason)
        follow({participant.pk: participant}, begun)
        visit.not_done[instrument] = participant.today().isoformat()
    else:
        del visit.not_done[instrument]
    if is_staff_only(visit):
        is_over = not responses and staff_roles(visit).keys() <= visit.not_done.keys()
        visit.state, visit.missed_reason = Visit.State.MISSED if is_over else Visit.State.PENDING, ""
        visit.state = visit_state(visit, responses)
    visit.save(update_fields=["not_done", "state", "missed_reason"])
    action, facts = (
        "staff_form.not_done" if not_done else "staff_form.wanted",
        {"visit": visit.key, "instrument": instrument},
    )
    record(actor, Entry(action, participant, visit, new=facts, reason=reason))
