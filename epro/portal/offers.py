"""What a patient is offered on their welcome page, and again after each questionnaire."""

from dataclasses import dataclass
from typing import Any

from epro.responses.agenda import Questionnaire, answerable
from epro.studies.models import Participant, Study, Visit
from instruments.texts import fill


@dataclass(frozen=True)
class Offer:
    key: str
    title: str
    visit: str
    """Named only when more than one visit is open, as they may share a questionnaire."""
    introduction: str
    minutes: int
    started: bool


def key_of(questionnaire: Questionnaire) -> str:
    return f"{questionnaire.visit.pk}:{questionnaire.instrument.key}"


def offers_context(participant: Participant) -> dict[str, Any]:
    due = answerable(participant)
    several = len({questionnaire.visit for questionnaire in due}) > 1
    offers = [_offer(participant, questionnaire, name_visit=several) for questionnaire in due]
    if offers:
        return {"offer": offers[0], "later": offers[1:], "minutes": sum(offer.minutes for offer in offers)}
    today, visits = participant.today(), list(participant.visits.all())
    past = [visit for visit in visits if visit.due_on <= today]
    coming = (visit.due_on for visit in visits if visit.due_on > today and visit.state == Visit.State.PENDING)
    expected = participant.status == Participant.Status.ACTIVE and participant.study.state == Study.State.LIVE
    return {
        "received": bool(past) and past[-1].state == Visit.State.COMPLETE,
        "next_on": next(coming, None) if expected else None,
    }


def _offer(participant: Participant, questionnaire: Questionnaire, *, name_visit: bool) -> Offer:
    instrument, response = questionnaire.instrument, questionnaire.response
    attributes = response.attributes if response else participant.all_attributes
    return Offer(
        key=key_of(questionnaire),
        title=fill(instrument.patient_title, attributes),
        visit=questionnaire.visit.name if name_visit else "",
        introduction=fill(instrument.introduction_for(follow_up=questionnaire.visit.is_follow_up), attributes),
        minutes=instrument.minutes_for(questionnaire.parts),
        started=bool(response and response.answers),
    )
