from datetime import date

import pytest

from tests import cast


@pytest.fixture
def mtbq(db):
    """The MTBQ study, in which A, B and C started on 10 January 2026 in Vancouver's time zone."""
    study = cast.make_study("mtbq")
    for code in "ABC":
        cast.make_participant(study, code, start_date=date(2026, 1, 10), time_zone="America/Vancouver")
    return study
