from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.studies.participants.links import token_for
from tests import cast


def test_only_a_coordinator_sees_the_link(participant, staff, signed_in):
    address = f"/studies/tsqm/participants/{participant.pk}/"
    assert token_for(participant) in signed_in(staff.coordinator).get(address).text
    assert signed_in(staff.clinician).get(address).status_code == 403
    assert signed_in(staff.outsider).get(address).status_code == 404
    assert signed_in(staff.administrator).get(address).status_code == 404


def test_another_sites_staff_see_nothing_of_a_participant(study, participant, signed_in):
    client = signed_in(cast.make_user("southerner", study, "coordinator", sites=["south"]))
    assert "P-001" not in client.get("/studies/tsqm/").text
    assert client.get(f"/studies/tsqm/participants/{participant.pk}/").status_code == 404


def test_an_analyst_can_neither_see_nor_search_for_a_name(participant, staff, signed_in):
    assert "P-001" in signed_in(staff.clinician).get("/studies/tsqm/?q=test+pat").text
    analyst = signed_in(staff.analyst)
    assert "Test Patient" not in analyst.get("/studies/tsqm/").text
    assert "P-001" not in analyst.get("/studies/tsqm/?q=test+pat").text


def test_the_list_takes_as_many_queries_for_many_as_for_one(study, participant, staff, signed_in):
    client = signed_in(staff.coordinator)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get("/studies/tsqm/?sort=-start_date").status_code == 200
        return len(captured)

    queries()  # the first look is recorded in the trail
    for_one = queries()
    for _ in range(30):
        cast.make_participant(study)
    assert queries() == for_one
