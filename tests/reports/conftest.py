from datetime import timedelta

import pytest
from django.utils import timezone

from epro.studies.models import Role
from tests import cast
from tests.reports.reading import address


@pytest.fixture
def fetch(signed_in):
    def fetch(participant, name="summary", role=Role.CLINICIAN, **query):
        client = signed_in(cast.make_user(role.value, participant.study, role))
        return client.get(address(participant, name), query)

    return fetch


@pytest.fixture
def followed(db):
    """`followed("mtbq", first, None, third)`: a participant with a weekly visit for each; None is one missed."""

    def followed(instrument, *visits, gives=(), design=None, **fields):
        timepoints = [
            {
                "key": f"week{week}",
                "name": f"Week {week}" if week else "Baseline",
                "offset": week,
                "unit": "weeks",
                "window_days": 3,
                "gives": [{"instrument": key} for key in (instrument, *gives)],
            }
            for week in range(len(visits))
        ]
        plan = {"attributes": [{"key": "medication", "label": "Medication"}], "timepoints": timepoints}
        study = cast.make_study(plan | (design or {}), key=f"{instrument}-{len(visits)}")
        began = timezone.localdate() - timedelta(weeks=len(visits) - 1)
        participant = cast.make_participant(study, start_date=began, **fields)
        for week, answers in enumerate(visits):
            if answers is not None:
                cast.complete(participant, instrument, answers, f"week{week}")
        return participant

    return followed
