"""Once someone has withdrawn their data, no file that holds it is handed out."""

import pytest

from epro.audit.actors import CONSOLE
from epro.exchange.exports.actions import order_export
from epro.jobs.queue import run_due
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.extracts.scope import scope_of
from epro.studies.participants.status import change_status
from epro.studies.staff.access import access_to
from tests import cast


def withdraw(participant, *, remove_data):
    change_status(actor=CONSOLE, participant=participant, status="withdrawn", remove_data=remove_data, reason="Asked")


@pytest.mark.parametrize(("remove_data", "status"), [(True, 404), (False, 200)])
def test_an_export_made_beforehand_goes_with_their_data(study, staff, participant, signed_in, remove_data, status):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    file = order_export(scope=scope_of(access_to(staff.analyst.actor, study)), format_name="csv")
    run_due()
    withdraw(participant, remove_data=remove_data)
    assert signed_in(staff.analyst).get(f"/studies/tsqm/files/{file.pk}/download/").status_code == status


@pytest.mark.parametrize(("remove_data", "exported"), [(True, []), (False, [6])])
def test_paper_that_arrives_afterwards_is_kept_and_follows_their_choice(study, participant, remove_data, exported):
    withdraw(participant, remove_data=remove_data)
    visit, by = participant.visits.get(), {"actor": CONSOLE, "reason": "It was in the post"}
    sheet = Sheet(visit_id=visit.pk, instrument="tsqm", answers={"q1": 5}, completed_on=participant.today())
    [response], _ = enter_sheets(study=study, sheets=[sheet], **by)
    correct_response(response=response, answers={"q1": 6}, **by)
    assert participant.responses.get().answers["q1"] == 6
    assert [each.answers["q1"] for each in scope_of(access_to(CONSOLE, study)).responses()] == exported
