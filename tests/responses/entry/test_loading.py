from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection, transaction

from epro.queries import execute
from epro.responses.entry.answering import save_answers
from tests import cast
from tests.services import wait_until


def test_a_save_that_waits_for_the_participant_holds_nothing_and_then_sees_what_changed(transactional_db):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one writer, and no row locks")
    participant = cast.make_participant(cast.make_study())
    response = cast.start(participant, "tsqm")

    def save_second():
        with closing(connection):
            save_answers(actor=participant.actor, response=response, answers={"q2": 2})

    with ThreadPoolExecutor(1) as other:
        with transaction.atomic():
            participant.locked()
            waiting = other.submit(save_second)
            wait_until(
                lambda: execute("SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))", [])
            )
            # A deadlock, had the other taken the response's lock before the participant's.
            save_answers(actor=participant.actor, response=response, answers={"q1": 1})
        waiting.result()
    assert participant.responses.get().answers == {"q1": 1, "q2": 2}
