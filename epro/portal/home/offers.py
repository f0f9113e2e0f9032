"""What a patient is offered on their welcome page, and again after each questionnaire."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Max

from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.home.draft_choice import mark_of
from epro.responses.entry.agenda import DiaryEntry, Questionnaire, answerable_entries
from epro.responses.entry.answer_changes import wording_in_new_language
from epro.responses.entry.draft_age import has_lapsed, is_outdated, lapses_at
from epro.responses.models import Response
from epro.responses.sources.pinning import quoted_for
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.consent import has_consent
from epro.studies.schedule.removed_visits import is_for_patient
from epro.studies.schedule.visit_completion import visits_of
from instruments.definition import Instrument
from instruments.texts import fill


@dataclass(frozen=True)
class Begun:
    """A draft that can be continued. Its times are on the patient's clock, with no zone for a template to convert."""

    mark: str
    at: datetime
    until: datetime | None
    """When a diary entry lapses."""
    is_outdated: bool
    is_in_other_language: bool


@dataclass(frozen=True)
class Offer:
    key: str
    title: str
    language: str
    visit: str
    """The visit's name, given only when more than one visit is open, as they may share a questionnaire."""
    introduction: str
    minutes: int
    started: bool
    last_on: date | None = None
    """The day of a diary's last entry."""
    begun: Begun | None = None


def key_of(questionnaire: Questionnaire) -> str:
    return f"{questionnaire.visit.pk}:{questionnaire.instrument.key}"


def offers_context(access: PatientAccess, first: str = "") -> dict[str, Any]:
    """The template's context for what is offered. `first` is the key of the questionnaire to put at the top."""
    participant = access.participant
    due = sorted(access.due(), key=lambda questionnaire: key_of(questionnaire) != first)
    several = len({questionnaire.visit for questionnaire in due}) > 1
    offers = [_offer(participant, questionnaire, name_visit=several) for questionnaire in due]
    context: dict[str, Any] = {"has_consent": has_consent(participant)} | _outlook(access)
    if offers:
        context |= {"offer": offers[0], "later": offers[1:], "minutes": sum(offer.minutes for offer in offers)}
        parts = (part for each in due for part in each.instrument.parts_for(each.parts))
        context["has_required"] = any(item.required == "must" for part in parts for item in part.items)
    context["has_saved"] = any(offer.started for offer in [*offers, *context.get("diaries", ())])
    return context


def _outlook(access: PatientAccess) -> dict[str, Any]:
    if access.visit:
        return {"received": access.visit.state == Visit.State.COMPLETE}
    participant, study = access.participant, access.participant.study
    today, visits = participant.today(), [each for each in visits_of(participant) if is_for_patient(each)]
    past = [visit for visit in visits if visit.due_on <= today]
    coming = (visit.due_on for visit in visits if visit.due_on > today and visit.state == Visit.State.PENDING)
    expected = access.is_taking_answers and participant.study_state == Study.State.LIVE
    return {
        "received": bool(past) and past[-1].state == Visit.State.COMPLETE,
        "next_on": next(coming, None) if expected else None,
        "diaries": [entry_offer(entry) for entry in open_entries(participant)],
        "has_results": study.show_results and access.is_taking_answers and _has_sent(access),
    }


def _has_sent(access: PatientAccess) -> bool:
    return access.responses().submitted().exclude(visit=None).exists()


def _offer(participant: Participant, questionnaire: Questionnaire, *, name_visit: bool) -> Offer:
    response = questionnaire.response
    instrument, begun = _instrument(questionnaire), _begun(response)
    attributes = quoted_for(questionnaire)
    return Offer(
        key=key_of(questionnaire),
        title=fill(instrument.patient_title, attributes),
        language=instrument.language,
        visit=questionnaire.visit.name if name_visit else "",
        introduction=fill(instrument.introduction_for(follow_up=questionnaire.visit.is_follow_up), attributes),
        minutes=instrument.minutes_for(questionnaire.parts),
        started=begun is not None,
        begun=begun,
    )


def open_entries(participant: Participant) -> list[DiaryEntry]:
    """The diary entries to offer. A paused study starts none, so it has nothing to put in a lapsed one's place."""
    is_live = participant.study_state == Study.State.LIVE
    return [
        each for each in answerable_entries(participant) if is_live or not (each.response and has_lapsed(each.response))
    ]


def entry_offer(entry: DiaryEntry) -> Offer:
    instrument, participant, draft = _instrument(entry), entry.participant, entry.response
    attributes, begun = quoted_for(entry), _begun(draft)
    entries = participant.responses.filter(instrument=instrument.key, visit=None)
    return Offer(
        key=instrument.key,
        title=fill(instrument.patient_title, attributes),
        language=instrument.language,
        visit="",
        introduction=fill(instrument.introduction_for(follow_up=False), attributes),
        minutes=instrument.minutes_for(entry.parts),
        started=begun is not None,
        last_on=entries.aggregate(day=Max("completed_on"))["day"],
        begun=begun,
    )


def _instrument(asked: Questionnaire | DiaryEntry) -> Instrument:
    """The instrument in the words that its first button leads to."""
    draft = asked.response
    if draft and (not draft.answers or has_lapsed(draft)) and (wording := wording_in_new_language(draft)):
        return draft.version.worded(wording.pack)
    return asked.instrument


def _begun(draft: Response | None) -> Begun | None:
    if draft is None or not draft.answers or has_lapsed(draft):
        return None
    zone = draft.participant.zone
    return Begun(
        mark=mark_of(draft),
        at=draft.started_at.astimezone(zone).replace(tzinfo=None),
        until=None if draft.visit_id else lapses_at(draft).astimezone(zone).replace(tzinfo=None),
        is_outdated=is_outdated(draft),
        is_in_other_language=wording_in_new_language(draft) is not None,
    )
