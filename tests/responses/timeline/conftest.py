import pytest

from tests import cast
from tests.reports.reading import address, caseload_rows


class Clinician:
    """A clinician of every study, who reads pages as their words."""

    def __init__(self, signed_in):
        self.user = cast.make_user("clinician")
        self.client = signed_in(self.user)

    def caseload(self, study, **query):
        cast.make_user("clinician", study, "clinician")
        return caseload_rows(self.client.get("/caseload/", {"study": study.key, **query}))

    def row(self, participant, **query):
        return self.caseload(participant.study, **query)[participant.code]

    def summary(self, participant, name="summary"):
        cast.make_user("clinician", participant.study, "clinician")
        return self.client.get(address(participant, name)).text


@pytest.fixture
def clinician(signed_in):
    return Clinician(signed_in)
