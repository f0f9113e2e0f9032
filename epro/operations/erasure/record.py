"""Everything that is held about one participant, as plain data."""

from dataclasses import asdict
from typing import Any

from django.db.models import Model

from epro.operations.trail.lines import lines_of, occasion_of
from epro.operations.trail.searching import ABOUT_ARMS, events_for
from epro.outreach.models import Call, Letter, Message
from epro.responses.history import in_words
from epro.responses.models import Attempt, ExternalValue, Response
from epro.studies.models import Participant
from epro.studies.participants.enrolment import CONTACT_FIELDS
from epro.studies.staff.access import Access
from instruments.rounding import display

OWN = ("code", "start_date", "language", "status", "status_on", "data_withdrawn", "opted_out", "erased_at")


def whole_record(access: Access, participant: Participant) -> dict[str, Any]:
    """All that is held about a participant. A study that hides its arms keeps them from the participant too."""
    study, arms = access.study, not access.study.hide_arms
    theirs = {"visit__participant": participant}
    messages = Message.objects.filter(**theirs).select_related("visit__timepoint", "mail").order_by("pk")
    letters = Letter.objects.filter(**theirs).select_related("visit__timepoint").order_by("pk")
    calls = Call.objects.filter(**theirs).select_related("visit__timepoint").order_by("pk")
    responses = participant.responses.with_definition().select_related("visit__timepoint").prefetch_related("scores")
    events = events_for(access, participant).order_by("sequence")
    lines = lines_of(list(events if arms else events.exclude(ABOUT_ARMS)), identify=True, arms=arms)
    return {
        "format": 1,
        "study": _some(study, "key", "name", "organisation"),
        "details": _some(participant.contact, *CONTACT_FIELDS)
        | _some(participant, *OWN)
        | {"site": participant.site.name, "time_zone": str(participant.zone)}
        | ({"arm": participant.arm.name} if arms and participant.arm else {}),
        "attributes": participant.all_attributes,
        "consent": [
            {"version": each.version.number, **_some(each, "agreed_on", "method", "language")}
            for each in participant.consents.select_related("version").order_by("pk")
        ],
        "visits": [
            _some(each, "name", "due_on", "closes_on", "state", "missed_reason")
            for each in participant.visits.select_related("timepoint")
        ],
        "responses": [_response(each) for each in responses.order_by("started_at", "pk")],
        "measures": [
            {"visit": each.visit.name, "measure": each.measure.label, "value": each.value}
            for each in ExternalValue.objects.filter(**theirs).select_related("visit__timepoint", "measure")
        ],
        "messages": [_approach(each, "kind") | {"state": each.mail.state} for each in messages],
        "letters": [_approach(each, "printed_at") for each in letters],
        "calls": [_approach(each, "made_at", "outcome", "note") for each in calls],
        "alerts": [_some(each, "title", "raised_at", "acknowledged_at", "note") for each in participant.alerts.all()],
        "attempts": [
            {"alert": each.alert.title, "at": each.at, "outcome": "no_answer", "note": each.note}
            for each in Attempt.objects.filter(alert__participant=participant).select_related("alert")
        ],
        "reviews": [_some(each, "at", "note") for each in participant.reviews.all()],
        "trail": [asdict(line) for line in lines],
    }


def _some(row: Model, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def _approach(row: Any, *names: str) -> dict[str, Any]:
    return {"visit": row.visit.name, **_some(row, "day", *names)}


def _response(response: Response) -> dict[str, Any]:
    definition, answers = response.definition, response.answers
    return {
        "title": occasion_of(response),
        "visit": response.visit.key if response.visit else None,
        "version": response.version.number,
        **_some(response, "instrument", "mode", "language", "attributes", "started_at", "submitted_at", "completed_on"),
        "answers": [
            {"item": key, "question": item.label, "value": answers[key], "text": in_words(response, key, answers)}
            for key, item in definition.questions.items()
            if key in answers
        ],
        "scores": [
            {
                **_some(score, "key", "value", "band"),
                "title": definition.scores[score.key].title,
                "text": score.reason
                if score.value is None
                else display(score.value, definition.scores[score.key].decimals),
            }
            for score in response.scores.all()
        ],
    }
