"""A window includes its first and last days, by the participant's own calendar."""

from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.responses.entry.answering import start_response
from epro.studies.schedule.calendar_file import calendar_download
from epro.studies.schedule.change_forecast import forecast
from epro.studies.schedule.visits import correct_start_date, reopen
from epro.studies.schedule.windows import timepoints_of
from tests import cast
from tests.studies.schedule.edges import (
    CLOSED,
    DAY_AFTER,
    EDGES,
    FIRST_DAY,
    LAST_DAY,
    LAST_MINUTE,
    enrol,
    in_far_zones,
    local,
)


def timepoint(key, **timing):
    return {"key": key, "name": key.title(), "gives": [{"instrument": "mtbq"}]} | timing


def windows(person):
    return [(visit.key, f"{visit.due_on:%d %b}", f"{visit.closes_on:%d %b}") for visit in person.visits.all()]


def test_a_window_runs_for_its_number_of_days_after_the_due_date(db):
    timepoints = [
        timepoint("baseline"),
        timepoint("same_day", offset=20, window_days=0),
        timepoint("weekly", offset=4, unit="weeks", window_days=3, occurrences=2, interval=1),
    ]
    person = enrol(cast.make_study({"timepoints": timepoints}))
    assert windows(person) == [
        ("baseline", "01 Mar", "15 Mar"),
        ("same_day", "21 Mar", "21 Mar"),
        ("weekly.1", "29 Mar", "01 Apr"),
        ("weekly.2", "05 Apr", "08 Apr"),
    ]
    correct_start_date(actor=CONSOLE, participant=person, start_date=date(2027, 3, 3), reason="Typing slip")
    assert [closes for _, _, closes in windows(person)] == ["17 Mar", "23 Mar", "03 Apr", "10 Apr"]


@in_far_zones
def test_a_visit_is_due_and_can_be_begun_from_its_first_minute_to_its_last(study, time_machine, zone):
    def at(moment):
        time_machine.move_to(local(moment, zone))
        person = enrol(study, zone)
        visit = person.visits.get()
        try:
            start_response(actor=person.actor, visit=visit, instrument="tsqm")
        except Refused as refusal:
            return visit.status(person.today()), str(refusal)
        return visit.status(person.today()), "begun"

    shut = "This questionnaire is not open."
    assert list(map(at, EDGES)) == [("upcoming", shut), ("due", "begun"), ("due", "begun"), ("overdue", shut)]


@in_far_zones
def test_the_calendar_file_keeps_a_visit_until_it_closes(study, time_machine, zone):
    person = enrol(study, zone)
    for moment, events in ((LAST_MINUTE, 1), (CLOSED, 0)):
        time_machine.move_to(local(moment, zone))
        assert calendar_download(person).text.count("BEGIN:VEVENT") == events


@pytest.mark.parametrize(("moment", "action"), [(LAST_MINUTE, "visit.extended"), (CLOSED, "visit.reopened")])
def test_a_window_is_extended_on_its_last_day_and_reopened_after_it(study, time_machine, moment, action):
    time_machine.move_to(local(moment))
    reopen(actor=CONSOLE, visits=[enrol(study).visits.get()], until=DAY_AFTER, reason="Away")
    assert Event.objects.filter(action__startswith="visit.").get().action == action
    assert study.visits.get().closes_on == DAY_AFTER


def test_a_forecast_counts_a_window_as_open_on_its_last_day(db, time_machine):
    study = cast.make_study({"timepoints": [timepoint("baseline", window_days=1)]})
    enrol(study)
    [longer] = timepoints_of(study)
    longer.window_days = (LAST_DAY - FIRST_DAY).days
    for moment, closed_and_due in ((LAST_MINUTE, (0, 1)), (CLOSED, (1, 0))):
        time_machine.move_to(local(moment))
        found = forecast(study, [longer], listed=1)
        assert (found.already_closed, found.due_at_once) == closed_and_due
