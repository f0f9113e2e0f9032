"""Clearing what an erasure leaves behind in SQLite's files."""

from django.db import OperationalError, connection

from epro.jobs.registry import HEAVY, job

# Rewriting the file holds up every writer, so it is done only while that is a matter of seconds.
LARGEST_REWRITTEN = 256 * 1024 * 1024


@job("erasure.scrub", queue=HEAVY, max_attempts=20)
def scrub() -> None:
    """Clears erased data out of SQLite's files.

    `secure_delete` zeroes deleted rows, but not the copies left when a page was split, nor the write-ahead log.
    """
    if connection.vendor != "sqlite":
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        if cursor.fetchone()[0] <= LARGEST_REWRITTEN:
            cursor.execute("VACUUM")
        cursor.execute("PRAGMA busy_timeout")
        [patience] = cursor.fetchone()
        cursor.execute("PRAGMA busy_timeout = 1000")  # writers wait while it waits for a long reader
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            busy = cursor.fetchone()[0]
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {patience}")
    if busy:
        raise OperationalError("A reader is using the write-ahead log.")
