"""An open questionnaire whose answers are kept in a response."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Self
from urllib.parse import urlencode

from django.template.loader import render_to_string
from django.utils import timezone

from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.questions.bound_question import DECLINING_VALUE
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from epro.responses.alerts.foreseeing import urgent_answers
from epro.responses.alerts.reading import help_for
from epro.responses.entry.answering import fingerprint, save_answers, submit
from epro.responses.entry.late_answers import alert_on_unstored, saved_since
from epro.responses.entry.post_order import PostStamp
from epro.responses.models import Response
from epro.studies.participants.consent import needs_consent
from instruments.flow import Page


@dataclass(kw_only=True)
class StoredQuestionnaire(OpenQuestionnaire):
    access: PatientAccess
    response: Response
    stamp: PostStamp | None = None

    @classmethod
    def of(cls, response: Response, access: PatientAccess) -> Self:
        return cls(
            access=access,
            response=response,
            instrument=response.definition,
            parts=response.parts,
            attributes=response.attributes,
            answers=response.answers,
            follow_up=response.follow_up,
            by_section=response.participant.study.section_per_page,
            today=response.completed_on or response.participant.today(),
            now=response.now,
            path=f"{access.home}{response.pk}/",
            home=access.home,
        )

    def save(self, answers: Mapping[str, Any]) -> None:
        # Next usually posts what was saved as it was given, and then needs no lock.
        is_stored = all(name in self.answers and self.answers[name] == value for name, value in answers.items())
        if is_stored and not (self.stamp and self.stamp.after):
            return
        seen, access = fingerprint(self.answers, answers), self.access
        saved = save_answers(
            actor=access.actor, response=self.response, answers=answers, seen=seen, mode=access.mode, stamp=self.stamp
        )
        self.response, self.answers = saved, saved.answers

    def submit(self) -> str:
        submit(actor=self.access.actor, response=self.response, mode=self.access.mode)
        return self.url("thanks")

    def frame_context(self) -> dict[str, Any]:
        return self.access.context(self.response)

    def may_send_ahead(self) -> bool:
        return not needs_consent(self.access.participant)

    def help_in_reserve(self, page: Page) -> str:
        urgent = urgent_answers(self.response, (*page.questions, *page.companions))
        if not (urgent.certain or urgent.possible):
            return ""
        items = self.instrument.items
        as_radios = [(items[name].host, DECLINING_VALUE) for name, _ in urgent.certain if items[name].declines]
        context = {
            "urgent_help": help_for(self.access.participant),
            "certain": urlencode([*urgent.certain, *as_radios]),
            "possible": urlencode(dict.fromkeys(urgent.possible, "")),
        }
        return render_to_string("portal/help_in_reserve.html", context)

    def saved_within(self, time: timedelta) -> list[dict[str, Any]]:
        return saved_since(self.response, timezone.now() - time)

    def alert_on_unstored(self, given: Iterable[Mapping[str, Any]]) -> bool:
        return alert_on_unstored(self.response, given)
