"""A sitting whose answers are kept in a response."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from epro.audit.actors import Actor
from epro.portal.sitting import Sitting
from epro.responses.answering import fingerprint, save_answers, submit
from epro.responses.models import Response
from epro.studies.models import Participant


def sender_context(participant: Participant) -> dict[str, Any]:
    """Who is asking, for the header and footer."""
    context = {"study": participant.study, "contact": participant.site.contact}
    return context | ({"synthetic": True} if participant.study.synthetic else {})


@dataclass(kw_only=True)
class StoredSitting(Sitting):
    frame = "portal/frame.html"

    actor: Actor
    response: Response

    @classmethod
    def of(cls, response: Response, *, actor: Actor, path: str, home: str) -> Self:
        return cls(
            actor=actor,
            response=response,
            instrument=response.definition,
            parts=response.parts,
            attributes=response.attributes,
            answers=response.answers,
            follow_up=response.follow_up,
            by_section=response.participant.study.section_per_page,
            today=response.completed_on or response.participant.today(),
            path=path,
            home=home,
        )

    def save(self, answers: Mapping[str, Any]) -> None:
        # Next usually posts what was saved as it was given, and then needs no lock.
        if all(name in self.answers and self.answers[name] == value for name, value in answers.items()):
            return
        seen = fingerprint(self.answers, answers)
        self.answers = save_answers(actor=self.actor, response=self.response, answers=answers, seen=seen).answers

    def submit(self) -> str:
        submit(actor=self.actor, response=self.response)
        return self.url("thanks")

    def frame_context(self) -> dict[str, Any]:
        return sender_context(self.response.participant)
