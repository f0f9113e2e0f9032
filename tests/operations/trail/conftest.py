import pytest

from tests.operations.trail import lives


@pytest.fixture
def study(db, settings):
    settings.EPRO_BASE_URL = "https://epro.example.org"
    return lives.carer_study()


@pytest.fixture
def person(study):
    return lives.lived(study)
