"""A window from 1 to 15 March 2027, and the minutes on either side of its ends."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from tests import cast

FIRST_DAY, LAST_DAY, DAY_AFTER = date(2027, 3, 1), date(2027, 3, 15), date(2027, 3, 16)
EVE, FIRST_MINUTE, LAST_MINUTE, CLOSED = "02-28 23:59", "03-01 00:00", "03-15 23:59", "03-16 00:00"
EDGES = (EVE, FIRST_MINUTE, LAST_MINUTE, CLOSED)
# The first and last places to see a date. At each edge, one of them is on another day than the site, which is on UTC.
in_far_zones = pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])


def local(moment, zone="UTC"):
    """As a timestamp, since time-machine would take a zone for the server's own."""
    return datetime.fromisoformat(f"2027-{moment}").replace(tzinfo=ZoneInfo(zone)).timestamp()


def enrol(study, zone="UTC", code=None, **fields):
    return cast.make_participant(study, code, start_date=FIRST_DAY, time_zone=zone, **fields)
