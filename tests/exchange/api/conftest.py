import pytest

from tests.exchange.api.clients import Program


@pytest.fixture
def program(study, staff):
    return Program(staff.coordinator, study)
