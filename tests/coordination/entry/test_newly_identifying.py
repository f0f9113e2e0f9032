from tests import cast
from tests.catalogue.marking import FIRST_NAMED, NAMED, REMARK, answered_before, found_in, once_marked
from tests.coordination.entry.typist import response_url


@once_marked
def test_the_history_hides_from_an_analyst_what_was_later_marked_as_identifying(db, signed_in, later):
    response = answered_before(later)
    for role, shown in (("analyst", [REMARK]), ("clinician", [FIRST_NAMED, NAMED, REMARK])):
        client = signed_in(cast.make_user(role, response.participant.study, role))
        assert found_in(client.get(response_url(response, "response_history")).text) == shown
