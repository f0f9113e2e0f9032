import contextlib
import hashlib
import hmac
import threading
from datetime import UTC, datetime

import pytest
import time_machine
from django.db import connection, transaction

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.audit.trail import Entry, record
from tests import cast


def test_the_seal_is_the_documented_keyed_hash(db, settings):
    settings.EPRO_AUDIT_KEY = "key"
    with time_machine.travel(datetime(2027, 3, 4, 5, 6, 7, tzinfo=UTC), tick=False):
        record(CONSOLE, Entry("a.done", new={"q1": 1}, reason="why"), Entry("b.done"))

    first, second = Event.objects.order_by("sequence")
    values = hashlib.sha256(f'{first.detail.values_salt}:{{"new":{{"q1":1}},"old":{{}}}}'.encode()).hexdigest()
    assert first.values_digest == values
    assert first.reason_digest == hashlib.sha256(f"{first.detail.reason_salt}:why".encode()).hexdigest()
    message = (
        f'["{first.seal}","system",2,"2027-03-04T05:06:07.000000+00:00","console","b.done","",null,null,false,'
        f'"{second.values_digest}","{second.reason_digest}"]'
    )
    assert second.seal == hmac.new(b"key", message.encode(), "sha256").hexdigest()


def test_each_participant_has_a_chain_and_identity_has_its_own_event(study, participant):
    other = cast.make_participant(study)

    events = Event.objects.filter(chain=f"participant:{participant.pk}").order_by("sequence")
    assert [(event.action, event.identifying) for event in events] == [
        ("participant.enrolled", False),
        ("contact.recorded", True),
    ]
    assert "Test Patient" not in events[0].detail.values
    assert Event.objects.get(chain=f"participant:{other.pk}").sequence == 1


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("within", [transaction.atomic, contextlib.nullcontext], ids=["a change", "a reading"])
def test_simultaneous_writers_make_one_unbroken_chain(within):
    def write():
        for _ in range(10):
            with within():
                record(CONSOLE, Entry("thing.done"))
        connection.close()

    threads = [threading.Thread(target=write) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    assert sorted(Event.objects.values_list("sequence", flat=True)) == list(range(1, 41))
