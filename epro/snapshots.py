"""The database as it stood at one moment, for as long as it takes to read it. No writer waits."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction

_ONE_MOMENT = "ISOLATION LEVEL REPEATABLE READ, READ ONLY"
_BEGIN_SQLITE = "BEGIN DEFERRED"  # `atomic` would take the one writer's place


@contextmanager
def snapshot() -> Iterator[str]:
    """Takes a snapshot, and gives its alias for `using()`. It is a second connection, so the first can still write."""
    if connection.in_atomic_block:  # another connection would not see the caller's own changes
        yield DEFAULT_DB_ALIAS
        return
    alias = f"snapshot-{uuid.uuid4().hex}"
    connections[alias] = second = connection.copy(alias)
    try:
        with second.cursor() as cursor:
            cursor.execute(_BEGIN_SQLITE if second.vendor == "sqlite" else f"BEGIN {_ONE_MOMENT}")
            cursor.execute("SELECT count(*) FROM django_migrations")  # the first read fixes the moment
        yield alias
    finally:
        if second.connection is not None:
            second.connection.close()
        del connections[alias]


@contextmanager
def snapshot_in_place() -> Iterator[None]:
    """Takes a snapshot on the usual connection, for code that takes no alias. That must write nothing meanwhile."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"SET TRANSACTION {_ONE_MOMENT}")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute(_BEGIN_SQLITE)
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
