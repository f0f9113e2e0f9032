"""A participant's coming visits, for their own calendar.

Calendars are shared and synchronised, so the file holds no link, and nothing that hints at an illness: not even the
name of the study or of who runs it.
"""

import uuid
from datetime import date, timedelta

from django.http import HttpResponse
from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from epro.studies.models import Participant, Visit
from epro.studies.schedule.removed_visits import is_for_patient
from epro.studies.schedule.visit_completion import visits_of
from epro.web.downloads import attachment


def coming_visits(participant: Participant) -> list[Visit]:
    if participant.status != Participant.Status.ACTIVE:
        return []
    today, waiting = participant.today(), (Visit.State.PENDING, Visit.State.STARTED)
    theirs = (each for each in visits_of(participant) if is_for_patient(each))
    return [each for each in theirs if each.state in waiting and each.closes_on >= today]


def calendar_download(participant: Participant) -> HttpResponse:
    """An `.ics` file in the participant's language. The caller has checked who is asking."""
    calendar = Calendar()
    calendar.add("prodid", "-//epro//Visits//EN")
    calendar.add("version", "2.0")
    with translation.override(participant.language):
        for visit in coming_visits(participant):
            calendar.add_component(_event(participant, visit))
    return attachment(calendar.to_ical(), "questionnaires.ics", "text/calendar; charset=utf-8")


def _event(participant: Participant, visit: Visit) -> Event:
    event = Event()
    # With the same id and a higher sequence, a second download moves the event and does not double it.
    event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, f"{participant.link_id}:{visit.pk}")))
    event.add("sequence", participant.revision + participant.study.revision)
    event.add("dtstamp", timezone.now())
    event.add("dtstart", visit.due_on)
    event.add("dtend", visit.due_on + timedelta(days=1))
    event.add("summary", _("Questionnaire due") + f" ({participant.code})" * participant.is_test)
    event.add("description", _description(visit.closes_on))
    event.add("class", "PRIVATE")
    event.add("transp", "TRANSPARENT")
    return event


def _description(closes_on: date) -> str:
    return _("Please answer by %(date)s, using the link that you were given.") % {"date": date_format(closes_on)}
