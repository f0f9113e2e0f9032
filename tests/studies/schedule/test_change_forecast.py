from collections import Counter
from datetime import UTC, date, datetime

import pytest
import time_machine
from django.utils import timezone

from epro.outreach.models import Letter
from epro.studies.schedule.change_forecast import forecast
from epro.studies.schedule.rescheduling import plan
from epro.studies.schedule.windows import timepoints_of
from tests import cast

MONTHLY = {"key": "monthly", "name": "Month", "unit": "months", "occurrences": 3, "interval": 1, "window_days": 5}
START = date(2027, 1, 31)  # so visits are due on 31 January, 28 February and 31 March


@pytest.fixture
def study(db):
    study = cast.make_study({"timepoints": [MONTHLY | {"gives": [{"instrument": "mtbq"}]}]})
    visits = {code: cast.make_participant(study, code, start_date=START).visits for code in "edcba"}
    visits["b"].filter(occurrence=1).update(state="complete")
    visits["c"].filter(occurrence=3).update(moved=True)
    Letter.objects.create(printed_at=timezone.now(), study=study, visit=visits["a"].last(), day=START)
    visits["e"].all().delete()
    return study


def changed(study, **timing):
    [timepoint] = timepoints_of(study)
    vars(timepoint).update(timing)
    return [timepoint]


def test_it_matches_a_count_by_hand(study):
    study.participants.filter(code="d").update(time_zone="Pacific/Auckland")
    # The two windows now end on 1 February and 1 March. It is 1 March, but the 2nd in Auckland.
    with time_machine.travel(datetime(2027, 3, 1, 11, 30, tzinfo=UTC)):
        found = forecast(study, changed(study, occurrences=2, window_days=1), listed=3)
    assert found.counts == {"moved": 7, "added": 2, "removed": 2, "kept": 3}
    codes = {effect: "".join(each.visit.participant.code for each in first) for effect, first in found.first.items()}
    assert codes == {"moved": "aab", "added": "ee", "removed": "bd", "kept": "abc"}
    assert (found.already_closed, found.due_at_once) == (5, 1)


@pytest.mark.parametrize("timing", [{}, {"offset": 1}, {"occurrences": 1}, {"occurrences": 5, "interval": 2}])
def test_it_counts_what_would_be_done(study, timing):
    cast.make_participant(study, start_date=date(2026, 5, 5)).visits.filter(occurrence=2).update(unscheduled=True)
    timepoints = changed(study, **timing)
    planned = Counter(change.effect for change in plan(study.participants.all(), timepoints))
    assert forecast(study, timepoints, listed=1).counts == planned
