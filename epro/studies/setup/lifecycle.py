"""A study's way from draft to closed."""

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Study
from epro.studies.setup.readiness import acknowledge_stand_ins, require_ready, stand_ins
from epro.studies.staff.editing import begin_edit
from epro.studies.tasks import review_study

State = Study.State
NEXT_STATES = {
    State.DRAFT: (State.LIVE,),
    State.LIVE: (State.PAUSED, State.CLOSED),
    State.PAUSED: (State.LIVE, State.CLOSED),
    State.CLOSED: (State.LIVE,),
}


@transaction.atomic
def change_state(
    *,
    actor: Actor,
    study: Study,
    state: Study.State,
    reason: str = "",
    accept_stand_in: bool = False,
    revision: int | None = None,
) -> Study:
    study = begin_edit(actor, study, revision)
    if state not in NEXT_STATES[State(study.state)]:
        raise Refused(f"A study that is {study.state} cannot become {state}.")
    if state == State.LIVE:
        require_ready(study)
        if not study.stand_in_accepted:
            acknowledge_stand_ins(actor, study, stand_ins(study), accepted=accept_stand_in)
    record(actor, Entry("study.state_changed", study, study, {"state": study.state}, {"state": state}, reason))
    study.state = state
    study.save(update_fields=["state"])
    review_study(study)
    return study
