"""A patient can still be approached on the last day of their window."""

import pytest

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.outreach.calls import record_call
from epro.outreach.messages import send_now
from epro.outreach.models import Call
from tests.studies.schedule.edges import DAY_AFTER, LAST_DAY


def test_someone_enrolled_on_the_last_day_is_invited_and_told_that_day(enrol, inbox, run_at):
    run_at(15, 9)
    enrol()
    run_at(15, 10)
    [invitation] = inbox
    assert "by 15 March 2027" in invitation.get_body(["plain"]).get_content()


@pytest.mark.parametrize(("day", "sent", "left_out"), [(15, 1, {}), (16, 0, {"The window has closed.": 1})])
def test_staff_can_send_an_email_until_the_window_closes(enrol, run_at, day, sent, left_out):
    run_at(day, 0)
    tally = send_now(actor=CONSOLE, visits=enrol().visits.all())
    assert (tally.done, tally.left_out) == (sent, left_out)


def test_a_call_can_be_put_off_to_the_last_day_and_no_further(enrol, inbox, run_at):
    enrol()
    for day in (1, 5, 8):
        run_at(day, 10)
    call = {"actor": CONSOLE, "call": Call.objects.get(), "outcome": Call.Outcome.NO_REPLY}
    with pytest.raises(Refused, match="to 15 March 2027"):
        record_call(again_on=DAY_AFTER, **call)
    record_call(again_on=LAST_DAY, **call)
    assert Call.objects.get(outcome="").day == LAST_DAY
