from datetime import date

import pytest
from django.utils import timezone

from tests import cast
from tests.responses.sources import work


@pytest.fixture
def study(db):
    return work.make_study()


@pytest.fixture
def person(study):
    born = date(timezone.localdate().year - 70, 1, 1)
    return cast.make_participant(study, "K-1", arm="new", birth_date=born)
