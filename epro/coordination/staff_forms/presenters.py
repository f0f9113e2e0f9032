"""One staff form as a member of staff sees it: where it stands, and what they can do with it."""

from dataclasses import dataclass
from functools import cached_property

from django.urls import reverse

from epro.responses.entry.agenda import Questionnaire
from epro.responses.entry.corrections import may_correct
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.consent import has_consent
from epro.studies.schedule.staff_forms import is_for, why_barred
from epro.studies.schedule.visit_completion import is_staff_only
from epro.studies.staff.access import Access, Permission
from instruments.definition import Instrument


def forms_url(access: Access, participant: Participant) -> str:
    return reverse("coordination:staff_forms_of", args=[access.study.key, participant.pk])


def shows_arm(instrument: Instrument) -> bool:
    return any(each.source and each.source.detail == "arm" for each in instrument.attributes.values())


def is_theirs(access: Access, asked: Questionnaire) -> bool:
    is_blind_to_it = not access.sees_arms and shows_arm(asked.version.instrument)
    return is_for(access, asked.visit, asked.version.key, asked.completed_by) and not is_blind_to_it


@dataclass(frozen=True)
class StaffForm:
    access: Access
    asked: Questionnaire

    @property
    def visit(self) -> Visit:
        return self.asked.visit

    @property
    def is_not_done(self) -> bool:
        return self.asked.response is None and self.asked.version.key in self.visit.not_done

    @property
    def status(self) -> tuple[str, str]:
        """The words of its tag, and their tone."""
        visit, today = self.visit, self.visit.participant.today()
        if self.asked.is_submitted:
            return "Complete", "success"
        if self.is_not_done or (visit.state == Visit.State.MISSED and is_staff_only(visit)):
            return "Not done", ""
        if visit.participant.status != Participant.Status.ACTIVE and why_barred(visit):
            return "Stopped", ""
        if today < visit.due_on:
            return "Upcoming", ""
        return ("Overdue", "danger") if today > visit.closes_on else ("Due", "info")

    @cached_property
    def obstacle(self) -> str:
        """Why it cannot be filled in now, or nothing."""
        participant = self.visit.participant
        if barred := why_barred(self.visit):
            return barred
        if self.access.study.requires_consent and not has_consent(participant):
            return "Consent must be recorded first."
        return self.asked.held_back

    @property
    def is_theirs(self) -> bool:
        return is_theirs(self.access, self.asked)

    @property
    def may_fill(self) -> bool:
        return self.is_theirs and not (self.asked.is_submitted or self.is_not_done or self.obstacle)

    @property
    def may_set_not_done(self) -> bool:
        is_allowed = self.is_theirs or self.access.can(Permission.COORDINATE)
        return is_allowed and self._is_editable and not self.asked.is_submitted

    @property
    def may_correct(self) -> bool:
        response = self.asked.response
        return (
            response is not None and response.is_submitted and self._is_editable and may_correct(self.access, response)
        )

    @property
    def _is_editable(self) -> bool:
        return not self.access.study.locked_at and self.access.study.state != Study.State.CLOSED
