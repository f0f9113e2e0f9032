import pytest

from tests import cast
from tests.authoring.amendments.trial import make_trial


@pytest.fixture
def study(db):
    return make_trial()


@pytest.fixture
def north(study):
    return cast.make_participant(study, "N1", site="north")


@pytest.fixture
def south(study):
    return cast.make_participant(study, "S1", site="south")


@pytest.fixture
def desk(study, signed_in):
    return signed_in(cast.make_user("coordinator", study, "coordinator"))
