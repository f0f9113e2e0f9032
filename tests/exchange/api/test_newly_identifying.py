"""A question marked as identifying in a new version needs the scope `identify` for its earlier answers too."""

import pytest

from tests import cast
from tests.catalogue.marking import (
    MARKED,
    NAMED,
    PLAIN,
    REMARK,
    answered_before,
    found_in,
    once_marked,
    publish_versions,
)
from tests.exchange.api.clients import Program, sheet

pytestmark = pytest.mark.django_db


def program_for(response, *scopes):
    study = response.participant.study
    return Program(cast.make_user("coordinator", study, "coordinator"), study, *scopes)


@once_marked
def test_the_earlier_answer_is_withheld(later):
    response = answered_before(later)
    blind, trusted = program_for(response, "read"), program_for(response, "read", "identify")
    for path in ("/responses", f"/responses/{response.pk}"):
        assert found_in(blind.get(path).text) == [REMARK]
        assert found_in(trusted.get(path).text) == [NAMED, REMARK]
    assert blind.items("/responses")[0]["answers"]["carer"] == {"state": "given", "value": None, "withheld": True}


def test_an_answer_given_under_the_mark_stays_withheld_when_it_is_taken_off():
    earlier = answered_before([MARKED])
    cast.complete(cast.make_participant(earlier.participant.study), "care", {"carer": "Dora Promised"})
    publish_versions(PLAIN)
    items = program_for(earlier, "read").items("/responses")
    assert [each["answers"]["carer"]["value"] for each in items] == [NAMED, None]


def test_the_earlier_answer_cannot_be_guessed_by_entering_it_again():
    response = answered_before([MARKED])
    program = program_for(response, "read", "enter")
    for guess in (NAMED, "Somebody Else"):
        body = sheet(response.participant, instrument="care", mode="link", answers={"carer": guess, "remark": REMARK})
        assert program.post("/responses", body).status_code == 403
