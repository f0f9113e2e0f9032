import pytest

from epro.audit.actors import CONSOLE
from epro.operations.trail.verifying import verify
from epro.studies.models import Study
from epro.studies.setup.lifecycle import change_state
from tests import cast
from tests.responses.alerts.conftest import MOOD


@pytest.fixture
def study(db):
    """PHQ-9 on three days running, and a diary. Whatever a test does, the trail must still verify."""
    design = MOOD | {"diaries": ["headache_diary"]}
    study = cast.make_study(design, sites=(cast.NORTH, cast.SOUTH), live=False, synthetic=True)
    cast.cover_alerts(study)
    yield change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)
    assert verify().problems == []


@pytest.fixture
def by(staff):
    return {"actor": staff.coordinator.actor, "reason": "A slip"}


@pytest.fixture
def ann(study):
    return cast.make_participant(study, "A-1", name="Ann Testpatient", email="ann@example.org")


@pytest.fixture
def bob(study):
    return cast.make_participant(study, "B-2", name="Bob Testpatient", site="south")
