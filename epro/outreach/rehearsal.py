"""The messages that a test participant would have been sent, and when. None of them enters the outbox."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from epro.jobs.mail.composers import Email
from epro.outreach.emails import email_for
from epro.outreach.timetable import Timetable
from epro.responses.alerts.notices import audience, safety_email_about
from epro.responses.models import Alert
from epro.studies.models import Participant, Text, Visit
from epro.studies.schedule.visit_completion import is_staff_only


@dataclass(frozen=True)
class Step:
    day: date
    title: str
    email: Email | None = None


@dataclass(frozen=True)
class SafetyEmails:
    alert: Alert
    emails: list[Email]


def contacts_about(visit: Visit, base: str) -> list[Step]:
    """What would reach someone who never answered. A step that falls after the window has closed is left out."""
    if is_staff_only(visit):
        return []
    timetable = Timetable(visit, timezone.now())
    first, *later = timetable.steps
    if visit.participant.contact.email:
        reminder = email_for(visit, Text.Kind.REMINDER, base)
        steps = [Step(first, "Invitation", email_for(visit, Text.Kind.INVITATION, base))]
        steps += [Step(day, "Reminder", reminder) for day in later]
    else:
        steps = [Step(first, "A letter to print, on the worklist")]
    if (wait := timetable.study.call_days) is not None:
        steps.append(Step(timetable.steps[-1] + timedelta(wait), "A call to make, on the worklist"))
    return [step for step in steps if step.day <= visit.closes_on]


def visit_to_show(test: Participant, visits: list[Visit], chosen: str) -> Visit | None:
    """The chosen visit, or else the first that is still to be answered."""
    waiting = (each for each in visits if each.state != Visit.State.COMPLETE and each.closes_on >= test.today())
    return (
        next((each for each in visits if str(each.pk) == chosen), None)
        or next(waiting, None)
        or next(iter(visits), None)
    )


def safety_emails(test: Participant) -> list[SafetyEmails]:
    """For each safety alert, the first email to each member of staff who would have been told."""
    told = audience(test.site, escalated=False)
    alerts = test.alerts.filter(safety=True).select_related("study", "participant__site")
    return [SafetyEmails(alert, [safety_email_about(alert, 1, user) for user in told]) for alert in alerts]
