"""A year of 200 participants in three time zones, under two schedulers that are restarted and that stop for days."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db import connection

from epro.audit.actors import CONSOLE
from epro.jobs.mail.outbox import deliver_due
from epro.outreach.preferences import set_opt_out
from epro.outreach.scheduler import review_due
from epro.studies.models import Participant
from epro.studies.participants.enrolment import Enrolment, enrol
from tests import cast

ZONES = ["Pacific/Auckland", "Europe/London", "America/Los_Angeles"]
NEW_YEAR = date(2027, 1, 1)
DAYS = [NEW_YEAR + timedelta(number) for number in range(365)]
DOWN = {first + timedelta(number) for first in (date(2027, 3, 27), date(2027, 9, 25)) for number in range(3)}
HABITS = ["answers at once", "answers when reminded", "never answers", "withdraws", "opts out when reminded"]
TIMEPOINTS = {"baseline": 0, "later": 182}
DESIGN = {
    "timepoints": [
        {"key": key, "name": key, "offset": offset, "gives": [{"instrument": "mtbq"}]}
        for key, offset in TIMEPOINTS.items()
    ]
}


def when_sent(day, zone):
    """Work resumes at ten in Auckland, which is two in the afternoon of the day before in Los Angeles."""
    if day not in DOWN:
        return day, 10
    if zone == "America/Los_Angeles" and day + timedelta(1) not in DOWN:
        return day, 14
    return when_sent(day + timedelta(1), zone)


def expected_messages(person, habit):
    """Worked out from the study's rule alone: at ten on the due date, and four days after it."""
    for offset in TIMEPOINTS.values():
        due_on = person.start_date + timedelta(offset)
        yield person.email, "Your", *when_sent(due_on, person.time_zone)
        if habit not in ("answers at once", "withdraws"):
            yield person.email, "Reminder:", *when_sent(due_on + timedelta(4), person.time_zone)
        if habit in ("withdraws", "opts out when reminded"):
            return


def react(participant, habit, reminded):
    if habit == ("answers when reminded" if reminded else "answers at once"):
        timepoint = participant.visits.unfinished().first().timepoint.key
        cast.complete(participant, "mtbq", {"q1": 0}, timepoint, scored=False)
    elif habit == "withdraws":
        Participant.objects.filter(pk=participant.pk).update(status=Participant.Status.WITHDRAWN)
    elif habit == "opts out when reminded" and reminded:
        set_opt_out(actor=participant.actor, participant=participant, opted_out=True)


def on_both(schedulers, work):
    together = threading.Barrier(2)
    for task in [schedulers.submit(lambda: (together.wait(), work())) for _ in range(2)]:
        task.result()


def take_a_turn():
    review_due()
    deliver_due()


def test_each_due_message_goes_once_and_no_other(transactional_db, inbox, time_machine):
    time_machine.move_to(datetime(2026, 12, 1, tzinfo=UTC))
    study = cast.make_study(DESIGN)
    site = study.sites.get()
    people = [
        Enrolment(
            code=str(n), start_date=DAYS[n * 7 % 165], site=site, time_zone=ZONES[n % 3], email=f"{n}@example.org"
        )
        for n in range(200)
    ]
    participants = dict(
        zip((each.email for each in people), enrol(actor=CONSOLE, study=study, people=people), strict=True)
    )
    habits = {person.email: HABITS[n % 5] for n, person in enumerate(people)}
    received = []
    for month in range(1, 13):
        with ThreadPoolExecutor(2) as schedulers:
            for day in (day for day in DAYS if day.month == month and day not in DOWN):
                for zone in ZONES:
                    time_machine.move_to(datetime.combine(day, time(10), ZoneInfo(zone)).astimezone(UTC))
                    on_both(schedulers, take_a_turn)
                    for email in inbox[len(received) :]:
                        participant, word = participants[email["To"]], email["Subject"].partition(" - ")[2].split()[0]
                        at = email["Date"].datetime.astimezone(participant.zone)
                        received.append((email["To"], word, at.date(), at.hour))
                        react(participant, habits[email["To"]], reminded=word == "Reminder:")
            on_both(schedulers, lambda: connection.close())

    expected = [message for person in people for message in expected_messages(person, habits[person.email])]
    assert len(expected) == 40 * (2 + 4 + 4 + 1 + 2)
    assert sorted(received) == sorted(expected)
