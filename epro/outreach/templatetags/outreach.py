"""What other apps' pages show of outreach."""

from typing import Any

from django import template

from epro.jobs.mail.outbox import stoppage
from epro.outreach.addresses import address_problem
from epro.outreach.models import Call, Letter, Message
from epro.outreach.timetable import contact_barred, obstacle
from epro.studies.models import Participant

register = template.Library()
RECENT = 8


@register.simple_tag
def mail_stoppage() -> str:
    """Why no invitation or reminder is being sent, or nothing."""
    return stoppage() or address_problem()


@register.simple_tag
def outreach_of(participant: Participant) -> dict[str, Any]:
    today = participant.today()
    in_window = participant.visits.unfinished().filter(due_on__lte=today, closes_on__gte=today)
    theirs = {"visit__participant": participant}
    messages = Message.objects.filter(**theirs).select_related("mail", "visit__timepoint")
    letters = Letter.objects.filter(**theirs, printed_at__isnull=False).select_related("visit__timepoint")
    calls = list(Call.objects.filter(**theirs).select_related("visit__timepoint"))
    asked = [visit for visit in in_window if not obstacle(visit, today)]
    history = [
        *((each.mail.finished_at or each.mail.created_at, "message", each) for each in messages),
        *((each.printed_at, "letter", each) for each in letters if each.printed_at),
        *((each.made_at, "call", each) for each in calls if each.made_at),
    ]
    history.sort(key=lambda row: row[0], reverse=True)
    return {
        "barred": contact_barred(participant),
        "visit": asked[0] if asked else None,
        "calls": [each for each in calls if not each.outcome and each.visit in asked],
        "recent": history[:RECENT],
        "older": history[RECENT:],
    }
