import re
from datetime import UTC, date, datetime

import time_machine

from epro.audit.actors import CONSOLE
from epro.studies.participants.status import change_status
from epro.studies.schedule.calendar_file import calendar_download
from epro.studies.schedule.visits import correct_start_date
from tests import cast


def lines(participant, name):
    return re.findall(rf"^{name}[;:](.*)\r$", calendar_download(participant.locked()).text, re.MULTILINE)


@time_machine.travel(datetime(2027, 8, 31, 12, tzinfo=UTC))
def test_events_are_whole_days_that_keep_their_ids_when_they_move(db):
    person = cast.make_participant(cast.make_study("mtsm"), arm="usual")
    assert lines(person, "DTSTART") == ["VALUE=DATE:20270831", "VALUE=DATE:20280229"]
    assert lines(person, "DTEND") == ["VALUE=DATE:20270901", "VALUE=DATE:20280301"]
    ids, sequence = lines(person, "UID"), int(lines(person, "SEQUENCE")[0])
    assert len(set(ids)) == 2

    correct_start_date(actor=CONSOLE, participant=person, start_date=date(2027, 9, 2), reason="Typing slip")
    assert lines(person, "DTSTART") == ["VALUE=DATE:20270902", "VALUE=DATE:20280302"]
    assert lines(person, "UID") == ids
    assert int(lines(person, "SEQUENCE")[0]) > sequence


def test_the_file_gives_nothing_away_and_empties_on_withdrawal(participant):
    text = calendar_download(participant).text.replace("\r\n ", "").lower()
    assert "questionnaire due" in text
    for secret in ("tsqm", "examplamide", "test", "p-001", "baseline", "http", participant.link_id):
        assert secret not in text
    change_status(actor=CONSOLE, participant=participant, status="withdrawn", reason="Asked")
    assert lines(participant, "UID") == []
