"""What one visit needs now, and when to look at it next. Nothing here writes."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from epro.catalogue.models import Version
from epro.jobs.mail.models import Mail
from epro.outreach.timetable import Timetable, contact_barred, obstacle
from epro.studies.models import Visit

DAY = timedelta(days=1)


@dataclass
class Plan:
    review_at: datetime | None
    message: bool = False
    letter: bool = False
    call: bool = False
    over: bool = False
    """Whether the visit is finished or its window has closed, so that whatever is outstanding lapses."""


def plan_for(timetable: Timetable, versions: Callable[[str], Version]) -> Plan:
    visit, today = timetable.visit, timetable.today
    if visit.state in (Visit.State.COMPLETE, Visit.State.MISSED) or today > visit.closes_on:
        return Plan(None, over=True)
    if visit.participant.is_test or contact_barred(visit.participant):
        return Plan(None)  # lifting the bar asks for a review
    hour = timetable.study.send_hour
    if today < visit.due_on:
        return Plan(timetable.at(visit.due_on, hour if visit.participant.contact.email else 0))
    if obstacle(visit, today, versions):
        # Looked at daily, since what holds a questionnaire back can be mended far from this visit.
        sending_time = timetable.at(today, hour)
        return Plan(sending_time if sending_time > timetable.now else timetable.at(today + DAY, hour))
    return _chase(timetable)


def _chase(timetable: Timetable) -> Plan:
    visit, today, now = timetable.visit, timetable.today, timetable.now
    plan, moments = Plan(None), [timetable.at(visit.closes_on + DAY)]
    if visit.participant.contact.email:
        messages = [
            each
            for each in visit.messages.all()
            if each.round == timetable.round and (each.merged or each.mail.state != Mail.State.CANCELLED)
        ]
        # Only the latest step is ever owed, so a stoppage ends in one message and not in a burst.
        if not any(each.day >= timetable.current_step for each in messages):
            if timetable.next_civil_time > now:
                return Plan(min(timetable.next_civil_time, *moments))
            plan.message = True
        contacted = [today] if plan.message else [each.day for each in messages if not each.by_staff]
        moments += [timetable.at(day, timetable.study.send_hour) for day in timetable.steps if day > today]
    else:
        contacted = [each.day for each in visit.letters.all() if each.round == timetable.round]
        if not contacted:
            plan.letter, contacted = True, [today]
    if call_day := _call_day(timetable, contacted):
        plan.call = call_day <= today
        moments.append(timetable.at(call_day))
    plan.review_at = min(moment for moment in moments if moment > now)
    return plan


def _call_day(timetable: Timetable, contacted: list[date]) -> date | None:
    """The day to ring, if any. Someone who was written to late has as long to answer first as anyone else."""
    wait = timetable.study.call_days
    if wait is None or any(call.round == timetable.round for call in timetable.visit.calls.all()):
        return None
    return max([timetable.steps[-1], *contacted]) + timedelta(wait)
