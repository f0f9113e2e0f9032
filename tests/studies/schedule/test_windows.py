from datetime import UTC, date, datetime

import pytest
import time_machine

from tests import cast


def test_calendar_months_are_counted_from_the_start_date(db):
    gives = [{"instrument": "mtbq"}]
    monthly = {"key": "monthly", "name": "Month", "offset": 1, "unit": "months", "occurrences": 3, "interval": 1}
    person = cast.make_participant(
        cast.make_study({"timepoints": [monthly | {"gives": gives}]}), start_date=date(2027, 1, 31)
    )
    assert [(visit.key, visit.due_on) for visit in person.visits.all()] == [
        ("monthly.1", date(2027, 2, 28)),
        ("monthly.2", date(2027, 3, 31)),
        ("monthly.3", date(2027, 4, 30)),
    ]


def test_six_months_from_31_august_is_a_leap_day(db):
    person = cast.make_participant(cast.make_study("mtsm"), start_date=date(2027, 8, 31))
    assert person.visits.get(timepoint__key="month6").due_on == date(2028, 2, 29)


@pytest.mark.parametrize(("zone", "status"), [("Pacific/Auckland", "due"), ("America/Los_Angeles", "upcoming")])
def test_a_visit_opens_on_the_participants_own_date(study, zone, status):
    person = cast.make_participant(study, start_date=date(2027, 3, 2), time_zone=zone)
    with time_machine.travel(datetime(2027, 3, 1, 11, 30, tzinfo=UTC)):  # 00:30 on the 2nd in Auckland
        assert person.visits.get().status(person.today()) == status
