from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.studies.participants.status import change_status
from epro.studies.schedule.visits import mark_missed
from tests import cast

PROGRESS = "/studies/mtsm/progress/"


@pytest.fixture
def study(db):
    study = cast.make_study("mtsm", sites=(cast.NORTH, cast.SOUTH), hide_arms=True)
    old = {"start_date": timezone.localdate() - timedelta(days=400)}
    cast.make_participant(study, arm="programme", **old).visits.update(state="complete")
    missing = cast.make_participant(study, arm="usual", **old)
    mark_missed(actor=CONSOLE, visits=[missing.visits.last()], reason="Away")
    cast.make_participant(study, site="south")
    leaving = {"actor": CONSOLE, "reason": "Asked"}
    change_status(participant=cast.make_participant(study, arm="usual"), status="lost", **leaving)
    gone = cast.make_participant(study, arm="usual", **old)
    change_status(participant=gone, status="withdrawn", remove_data=True, **leaving)
    return study


def test_completion_and_flow_match_a_count_by_hand(staff, signed_in):
    page = signed_in(staff.analyst).get(PROGRESS)
    tables = {
        kind: [(row.name, row.counts["complete"], row.expected, row.percent) for row in rows]
        for kind, rows in page.context["tables"].items()
    }
    assert tables == {
        "timepoint": [("Baseline", 1, 3, 33), ("Month 6", 1, 2, 50)],
        "site": [("North", 2, 4, 50), ("South", 0, 1, 0)],
        "arm": [("Headache programme", 2, 2, 100), ("Usual care", 0, 2, 0), ("No arm yet", 0, 1, 0)],
    }
    flow = "Enrolled: 5; In follow-up: 1; Completed: 1; Missed the last visit: 1; Withdrawn: 1; Lost to follow-up: 1"
    assert f"{flow}; Died: 0" in page.text


def test_hidden_arms_and_other_sites_stay_hidden(study, staff, signed_in):
    assert "Usual care" not in signed_in(staff.clinician).get(PROGRESS).text
    page = signed_in(cast.make_user("southerner", study, "analyst", sites=["south"])).get(PROGRESS)
    assert "Enrolled: 1;" in page.text
    assert [row.name for row in page.context["tables"]["site"]] == ["South"]
