from datetime import UTC, date, datetime

import pytest

from epro.jobs.registry import PERIODIC
from tests import cast
from tests.services import smtp_server


@pytest.fixture(autouse=True)
def public_address(settings):
    settings.EPRO_BASE_URL = "https://epro.example.org"


@pytest.fixture
def inbox(settings):
    """What a real SMTP server has received."""
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        yield server.messages


@pytest.fixture
def run_at(time_machine):
    """`run_at(4, 10)`: the scheduler's work at that day and hour of March 2027, in UTC."""
    time_machine.move_to(datetime(2027, 3, 1, tzinfo=UTC))

    def run_at(day, hour, minute=0):
        time_machine.move_to(datetime(2027, 3, day, hour, minute, tzinfo=UTC))
        # Mail goes first too: after a restart either may be ahead of the other.
        for name in ("mail.deliver", "outreach.review", "mail.deliver"):
            PERIODIC[name].handler()

    return run_at


@pytest.fixture
def enrol(study, run_at):
    """Due on 1 March, with a reminder on the 5th and a call on the 8th; the window closes on the 15th."""

    def enrol(**fields):
        usual = {"start_date": date(2027, 3, 1), "name": "Test Patient", "email": "patient@example.org"}
        return cast.make_participant(study, **usual | fields)

    return enrol
