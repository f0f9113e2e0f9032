"""python -m tests.faults.enrol COUNT ZONE: makes the study, and prints its patients' links as JSON."""

import json
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import django


def main(count, zone):
    django.setup()
    from epro.operations.server import migrate
    from epro.studies.participants.links import link_path
    from tests import cast

    migrate()
    study = cast.make_study("tsqm", sites=[cast.NORTH.model_copy(update={"time_zone": zone})])
    today = datetime.now(ZoneInfo(zone)).date()
    people = [cast.make_participant(study, email=f"p{n}@example.org", start_date=today) for n in range(int(count))]
    print(json.dumps({person.code: link_path(person) for person in people}))


if __name__ == "__main__":
    main(*sys.argv[1:])
