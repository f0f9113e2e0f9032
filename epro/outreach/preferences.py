"""Choices about contact: a study's timing and words, and a participant's opt-out."""

from copy import copy
from dataclasses import asdict, dataclass

from django.core.exceptions import PermissionDenied
from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.outreach.wording import Wording, built_in, check_wording
from epro.studies.language.patient_texts import set_text
from epro.studies.models import Participant, Study, Text
from epro.studies.schedule.change_forecast import forecast
from epro.studies.schedule.rescheduling import Change, Effect
from epro.studies.schedule.windows import timepoints_of
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import begin_edit
from epro.studies.tasks import replan_study, review_study

MOST_REMINDERS, LATEST_DAY = 10, 365
MOVES_SHOWN = 20


@dataclass(frozen=True)
class Timing:
    send_hour: int
    reminder_days: list[int]
    call_days: int | None

    @classmethod
    def of(cls, study: Study) -> "Timing":
        return cls(study.send_hour, study.reminder_days, study.call_days)

    def check(self) -> None:
        if self.send_hour not in range(24):
            raise Refused("The hour must be from 0 to 23.")
        if len(self.reminder_days) > MOST_REMINDERS or any(not 1 <= day <= LATEST_DAY for day in self.reminder_days):
            raise Refused(f"Give at most {MOST_REMINDERS} reminders, each 1 to {LATEST_DAY} days after the due date.")
        if not 0 <= (self.call_days or 0) <= LATEST_DAY:
            raise Refused(f"The call must be 0 to {LATEST_DAY} days after the last reminder.")

    def applied_to(self, study: Study) -> Study:
        """An unsaved copy of the study, with this timing."""
        changed = copy(study)
        changed.send_hour, changed.call_days = self.send_hour, self.call_days
        changed.reminder_days = sorted(set(self.reminder_days))
        return changed


def visits_moved_by(study: Study, timing: Timing) -> tuple[int, list[Change]]:
    """How many visits the timing would move, and the first few.

    A window with no length of its own lasts until a week after the last contact.
    """
    changed = timing.applied_to(study)
    if not _moves_windows(study, changed):
        return 0, []
    found = forecast(changed, timepoints_of(changed), listed=MOVES_SHOWN)
    return found.counts[Effect.MOVED], found.first[Effect.MOVED]


@transaction.atomic
def set_timing(*, actor: Actor, study: Study, timing: Timing, revision: int | None = None) -> Study:
    study = begin_edit(actor, study, revision)
    timing.check()
    changed = timing.applied_to(study)
    old, new = asdict(Timing.of(study)), asdict(Timing.of(changed))
    if old != new:
        changed.save(update_fields=list(new))
        record(actor, Entry("timing.set", study, study, old, new))
        review_study(study)
        if _moves_windows(study, changed):
            replan_study(actor=actor, study=changed, reason="The timing of reminders changed.")
    return changed


def _moves_windows(study: Study, changed: Study) -> bool:
    return study.default_window_days != changed.default_window_days


def set_wording(*, actor: Actor, study: Study, kind: Text.Kind, wording: Wording, revision: int | None = None) -> None:
    """Sets a study's wording. Built-in words are not copied, so going back to them brings their later corrections."""
    require(actor, Permission.SET_UP, study)
    if wording == built_in(kind, wording.language):
        wording = Wording("", "", wording.language)
    else:
        check_wording(study, wording)
    set_text(actor=actor, study=study, kind=kind, revision=revision, **asdict(wording))


@transaction.atomic
def set_opt_out(*, actor: Actor, participant: Participant, opted_out: bool, reason: str = "") -> None:
    """Stops or restarts contact, at the word of the participant or of a coordinator for them."""
    participant = participant.locked()
    if not actor.is_patient:
        require(actor, Permission.COORDINATE, participant)
    elif actor != participant.actor:
        raise PermissionDenied
    if participant.opted_out == opted_out:
        return
    participant.opted_out = opted_out
    participant.revision += 1
    participant.save(update_fields=["opted_out", "revision"])
    participant.visits.review_soon()
    action = "participant.opted_out" if opted_out else "participant.opted_in"
    record(
        actor, Entry(action, participant, participant, {"opted_out": not opted_out}, {"opted_out": opted_out}, reason)
    )
