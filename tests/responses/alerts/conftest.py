import pytest

from epro.audit.actors import CONSOLE
from epro.responses.entry.answering import save_answers
from epro.studies.models import Study
from epro.studies.setup.lifecycle import change_state
from tests import cast

MOOD = {
    "key": "mood",
    "timepoints": [
        {"key": key, "name": key.title(), "offset": offset, "gives": [{"instrument": "phq9"}]}
        for offset, key in enumerate(["baseline", "second", "third"])
    ],
}


@pytest.fixture
def study(db):
    """PHQ-9 on three days running, at the sites `north` and `south`."""
    study = cast.make_study(MOOD, sites=(cast.NORTH, cast.SOUTH), live=False, synthetic=True)
    cast.cover_alerts(study)
    return change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)


@pytest.fixture
def participant(study):
    return cast.make_participant(study, "P-001", name="Test Patient", phone="07700 900001")


@pytest.fixture
def alert(participant):
    """Item 9 is answered, and the browser closed."""
    return save_answers(
        actor=participant.actor, response=cast.start(participant, "phq9"), answers={"q9": 1}
    ).alerts.get()
