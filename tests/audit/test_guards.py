import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from epro.audit import guards
from epro.audit.actors import CONSOLE
from epro.audit.models import Detail, Event
from epro.audit.trail import Entry, record
from tests.audit.tampering import drop_guards

WHOLESALE = {
    "postgresql": ["TRUNCATE audit_event CASCADE", "TRUNCATE audit_detail"],
    "sqlite": [f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}" for table in ("audit_event", "audit_detail")],
}


@pytest.fixture
def event(db):
    record(CONSOLE, Entry("user.created", new={"name": "A"}, reason="Why"))
    connection.check_constraints()  # PostgreSQL truncates nothing while checks are pending
    return Event.objects.get()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE audit_event SET actor = 'someone'",
        "DELETE FROM audit_event",
        "DELETE FROM audit_detail",
        "UPDATE audit_detail SET \"values\" = '{}'",
        "UPDATE audit_detail SET reason = 'Another'",
        "UPDATE audit_detail SET reason = ''",
        "UPDATE audit_detail SET values_salt = ''",
        "UPDATE audit_detail SET event_id = event_id + 1",
        *WHOLESALE[connection.vendor],
    ],
)
def test_the_database_refuses(event, statement):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_values_and_reason_can_each_be_blanked_and_never_filled_again(event):
    Detail.objects.update(reason="", reason_salt="")
    assert Detail.objects.get().new == {"name": "A"}
    Detail.objects.update(values="", values_salt="")
    with pytest.raises(IntegrityError), transaction.atomic():
        Detail.objects.update(reason="Why")


def test_migrating_puts_the_triggers_back(transactional_db):
    drop_guards()
    assert len(guards.missing(connection)) == 6
    call_command("migrate", verbosity=0)
    assert guards.missing(connection) == []
