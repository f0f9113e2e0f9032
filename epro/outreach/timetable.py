"""When a visit's participant is contacted, by their own clock, and whether they may be."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from epro.catalogue.models import Version
from epro.catalogue.versions import current_version
from epro.responses.entry.agenda import questionnaires_at
from epro.studies.models import Participant, Study, Visit
from epro.studies.models.visit import VisitQuerySet
from epro.studies.schedule.visit_completion import is_staff_only

EVENING_HOUR = 20
SHOWN_NOT_SENT = "A test participant's messages are shown on their record, and never sent."


@dataclass(frozen=True)
class Timetable:
    visit: Visit
    now: datetime

    @property
    def study(self) -> Study:
        return self.visit.participant.study

    @property
    def today(self) -> date:
        return self.date_of(self.now)

    @property
    def round(self) -> str:
        """Names this run of invitation, reminders and call. New dates, or reopening, start another."""
        redated = self.visit.redated_at
        return f"{self.visit.due_on}" + (f"/{redated.astimezone(UTC):%Y%m%d%H%M%S%f}" if redated else "")

    @property
    def first_day(self) -> date:
        redated = self.visit.redated_at
        return max(self.visit.due_on, self.date_of(redated)) if redated else self.visit.due_on

    @property
    def steps(self) -> list[date]:
        """The days of the invitation and the reminders."""
        return [self.first_day + timedelta(days) for days in sorted({0, *self.study.reminder_days})]

    @property
    def current_step(self) -> date:
        return max((day for day in self.steps if day <= self.today), default=self.first_day)

    @property
    def next_civil_time(self) -> datetime:
        """The next time to write: now, if between the study's hour and the evening, or else when that hour comes."""
        hour = self.study.send_hour
        if self.now >= self.at(self.today, min(max(EVENING_HOUR, hour + 2), 24)):
            return self.at(self.today + timedelta(1), hour)
        return max(self.now, self.at(self.today, hour))

    def date_of(self, moment: datetime) -> date:
        return moment.astimezone(self.visit.participant.zone).date()

    def at(self, day: date, hour: int = 0) -> datetime:
        local = datetime.combine(day, time(), self.visit.participant.zone) + timedelta(hours=hour)
        return local.astimezone(UTC)


def with_context(visits: VisitQuerySet) -> VisitQuerySet:
    """The visits, loaded with all that `Timetable` and `obstacle` read."""
    related = visits.select_related("timepoint", "participant__study", "participant__site", "participant__contact")
    return related.prefetch_related("timepoint__assignments")


def contact_barred(participant: Participant) -> str:
    """Why the participant is to be left alone, or nothing."""
    if participant.study_state != Study.State.LIVE:
        return "The study is not live."
    if participant.study.locked_at:
        return "The study is locked."
    if participant.erased_at:
        return "The participant's identity has been erased."
    if participant.status != Participant.Status.ACTIVE:
        return "The participant is no longer active."
    return "The participant has opted out." if participant.opted_out else ""


def obstacle(visit: Visit, today: date, versions: Callable[[str], Version] = current_version) -> str:
    """Why nobody should be asked to answer this visit today, or nothing."""
    if barred := contact_barred(visit.participant):
        return barred
    if visit.state in (Visit.State.COMPLETE, Visit.State.MISSED):
        return f"The visit is {visit.state}."
    if is_staff_only(visit):
        return "The visit has only forms that staff complete."
    if not visit.is_open(today):
        return "The window has closed." if today > visit.closes_on else "The window has not opened."
    responses = visit.responses.with_definition() if visit.state == Visit.State.STARTED else []
    if not any(each.is_answerable(today) for each in questionnaires_at(visit, responses, versions)):
        return "The visit has nothing that can be answered yet."
    return ""
