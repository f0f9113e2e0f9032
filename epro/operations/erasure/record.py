"""Everything that is held about one participant, as plain data."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from django.db.models import Model, Q

from epro.audit.models import Event
from epro.audit.trail import subject_of
from epro.operations.trail.lines import WITHHELD, Line, lines_of, occasion_of
from epro.operations.trail.searching import ABOUT_ARMS, events_for
from epro.outreach.models import Call, Letter, Message
from epro.responses.history import in_words
from epro.responses.mending.lineage import MOVED_IN, MOVED_OUT, Strays, strays_of
from epro.responses.models import Alert, Attempt, ExternalValue, Response
from epro.responses.results.presenters import withheld_in
from epro.studies.models import Participant
from epro.studies.participants.enrolment import CONTACT_FIELDS
from epro.studies.staff.access import Access
from instruments.origins import attribute_of
from instruments.rounding import display

OWN = ("code", "start_date", "language", "status", "status_on", "data_withdrawn", "opted_out", "erased_at")


def whole_record(access: Access, participant: Participant) -> dict[str, Any]:
    """All that is held about a participant. A study that hides its arms keeps them from the participant too."""
    study, arms = access.study, not access.study.hide_arms
    theirs = {"visit__participant": participant}
    messages = Message.objects.filter(**theirs).select_related("visit__timepoint", "mail").order_by("pk")
    letters = Letter.objects.filter(**theirs).select_related("visit__timepoint").order_by("pk")
    calls = Call.objects.filter(**theirs).select_related("visit__timepoint").order_by("pk")
    responses = Response.with_voided.filter(participant=participant, moved_to=None).with_definition()
    responses = responses.select_related("visit__timepoint").prefetch_related("scores")
    strays = strays_of(participant)
    alerts = Alert.with_set_aside.filter(Q(participant=participant) | Q(response__in=strays.theirs_elsewhere))
    alerts = alerts.exclude(response__in=strays.others_here)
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
        "alerts": [_some(each, "title", "raised_at", "acknowledged_at", "note") for each in alerts],
        "attempts": [
            {"alert": each.alert.title, "at": each.at, "outcome": "no_answer", "note": each.note}
            for each in Attempt.objects.filter(alert__in=alerts).select_related("alert")
        ],
        "reviews": [_some(each, "at", "note") for each in participant.reviews.all()],
        "notes": [
            {"at": each.at, "text": each.text if arms or each.blind else WITHHELD}
            for each in participant.notes.filter(struck_at=None).reverse()
        ],
        "former_codes": [each.code for each in participant.former_codes.all()],
        "trail": [asdict(line) for line in _trail(access, participant, strays, arms=arms)],
    }


def _trail(access: Access, participant: Participant, strays: Strays, *, arms: bool) -> Iterator[Line]:
    """The trail of their own answers, wherever those were first stored, with nothing of anyone else's."""
    moves = Q(action__in=(MOVED_OUT, MOVED_IN))
    own = events_for(access, participant).exclude(_about(strays.others_here) & ~moves)
    # A note is most often struck out because it is about someone else.
    own = own.exclude(subject__in=[subject_of(each) for each in participant.notes.exclude(struck_at=None)])
    chains = {each.participant.place.chain for each in strays.theirs_elsewhere}
    elsewhere = Event.objects.filter(_about(strays.theirs_elsewhere), chain__in=chains).select_related("detail")
    events = [*(own if arms else own.exclude(ABOUT_ARMS)).order_by("sequence"), *elsewhere.order_by("pk")]
    for line in lines_of(sorted(events, key=lambda each: each.at), identify=True, arms=arms):
        # Why answers went from one person to another is about both of them.
        withheld = line.reason and strays.linked and line.action in (MOVED_OUT, MOVED_IN)
        reason = WITHHELD if withheld else line.reason
        yield replace(line, participant_id=participant.pk, code=participant.code, reason=reason)


def _about(responses: list[Response]) -> Q:
    """The filter for the events about these responses and their alerts."""
    return Q(subject__in=[*map(subject_of, (*responses, *Alert.with_set_aside.filter(response__in=responses)))])


def _some(row: Model, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def _approach(row: Any, *names: str) -> dict[str, Any]:
    return {"visit": row.visit.name, **_some(row, "day", *names)}


def _response(response: Response) -> dict[str, Any]:
    definition, answers = response.definition, response.answers
    blinded = withheld_in(response, identify=True)
    return {
        "title": occasion_of(response),
        "visit": response.visit.key if response.visit else None,
        "version": response.version.number,
        **_some(response, "instrument", "mode", "language", "started_at", "submitted_at", "completed_on"),
        "attributes": {key: value for key, value in response.attributes.items() if attribute_of(key) not in blinded},
        "voided_at": response.voided_at,
        "answers": [
            {"item": key, "question": item.label, "value": answers[key], "text": in_words(response, key, answers)}
            for key, item in definition.questions.items()
            if key in answers
        ],
        "scores": [
            {
                **_some(score, "key", "value", "band"),
                "title": definition.scores[score.key].title,
                "text": (WITHHELD if score.key in blinded else score.text or score.reason)
                if score.value is None
                else display(score.value, definition.scores[score.key].decimals),
            }
            for score in response.scores.all()
        ],
    }
