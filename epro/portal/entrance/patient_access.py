"""What a request may reach of one patient's pages: by their own link, on the clinic's tablet, or through staff."""

from dataclasses import dataclass, field
from typing import Any

from django.conf import settings

from epro.audit.actors import Actor
from epro.portal.home import advice
from epro.responses.entry.agenda import Questionnaire, answerable, questionnaires_at
from epro.responses.entry.loading import response_of
from epro.responses.models import Response
from epro.responses.models.response import ResponseQuerySet
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.links import link_path
from epro.studies.staff.record_address import record_url


@dataclass(frozen=True, kw_only=True)
class PatientAccess:
    """Who is answering, for whom and in which mode. It is to a patient's page what `Access` is to a staff page."""

    participant: Participant
    actor: Actor
    mode: Response.Mode
    home: str
    """The address of the welcome page. A response's pages are under it, at the response's id."""
    frame: str = "portal/frame.html"
    visit: Visit | None = None
    """The only visit that it reaches. None is all of them, and the diaries."""
    extra_context: dict[str, Any] = field(default_factory=dict)
    opened: Response | None = None
    """The response that the request names, if it was loaded along with the participant."""

    @classmethod
    def by_link(cls, participant: Participant, opened: Response | None = None) -> "PatientAccess":
        home = link_path(participant)
        return cls(participant=participant, actor=participant.actor, mode=Response.Mode.LINK, home=home, opened=opened)

    @property
    def is_taking_answers(self) -> bool:
        return takes_answers(self.participant)

    def due(self) -> list[Questionnaire]:
        if self.visit and not self.actor.is_patient:
            return assistable(self.visit, questionnaires_at(self.visit, self.visit.responses.with_definition()))
        return [each for each in answerable(self.participant) if self.visit in (None, each.visit)]

    def responses(self) -> ResponseQuerySet:
        responses = self.participant.responses.filter(completed_by="").with_definition().select_related("visit")
        return responses.filter(visit=self.visit) if self.visit else responses

    def response(self, pk: int) -> Response | None:
        response = self.opened if self.opened and self.opened.pk == pk else response_of(self.participant, pk)
        is_theirs = response is not None and not response.completed_by and self.visit in (None, response.visit)
        return response if is_theirs else None

    def context(self, response: Response | None = None) -> dict[str, Any]:
        """What the frame of every page needs."""
        participant, by_staff = self.participant, not self.actor.is_patient
        return {
            "frame": self.frame,
            "home": self.home,
            "participant": participant,
            "study": participant.study,
            "organisation": participant.organisation,
            "contact": participant.contact_line,
            "own_device": self.mode == Response.Mode.LINK,
            "needs_csrf_token": by_staff,
            "record_url": record_url(participant) if by_staff else "",
            "urgent_help": advice.urgent_help_after(participant, response),
            "synthetic": participant.study.synthetic or settings.EPRO_DEMO,
            "is_test": participant.is_test,
            **self.extra_context,
        }


def takes_answers(participant: Participant) -> bool:
    running = participant.study_state in (Study.State.LIVE, Study.State.PAUSED) and not participant.study.locked_at
    return running and participant.status == Participant.Status.ACTIVE


def assistable(visit: Visit, questionnaires: list[Questionnaire]) -> list[Questionnaire]:
    """What staff can take by telephone or proxy. Unlike the patient, they can still begin once the window closes."""
    participant = visit.participant
    if not takes_answers(participant) or visit.state == Visit.State.MISSED:
        return []
    has_opened = visit.due_on <= participant.today()
    theirs = (each for each in questionnaires if not each.completed_by)
    return [each for each in theirs if not (each.is_submitted or each.held_back) and (each.response or has_opened)]
