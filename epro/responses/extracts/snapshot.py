"""The database as it stood at one moment, for as long as it takes to read it."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DEFAULT_DB_ALIAS, connections


@contextmanager
def snapshot() -> Iterator[str]:
    """Gives an alias for `using()`. It is a second connection, which blocks nobody, so the first can still write."""
    usual = connections[DEFAULT_DB_ALIAS]
    if usual.in_atomic_block:  # another connection would not see the caller's own changes
        yield DEFAULT_DB_ALIAS
        return
    alias = f"snapshot-{uuid.uuid4().hex}"
    connections[alias] = second = usual.copy(alias)
    try:
        with second.cursor() as cursor:
            # Not atomic(), which on SQLite takes the one write lock.
            cursor.execute("BEGIN" if second.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield alias
    finally:
        if second.connection is not None:
            second.connection.close()
        del connections[alias]
