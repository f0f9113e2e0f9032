"""Restoring, in one transaction: build the tables as the backup knew them, load it, then migrate to this release."""

import contextlib
from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.core.management import call_command
from django.db import connection, transaction
from django.db.backends.signals import connection_created
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from epro.accounts import fingerprints
from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.mail.models import Hold
from epro.operations.backup import envelope, folder, tables
from epro.operations.backup.contents import Backup
from epro.operations.models import BACKUP, SCHEDULER, Sighting

STILL_RUNNING = timedelta(seconds=25)


def restore(*, actor: Actor, backup: Backup) -> int:
    """Restores a backup and returns its number of rows.

    Backups name their migrations, so a released migration is never removed.
    """
    require_administrator(actor)
    known = MigrationLoader(None)
    if backup.migrations - known.graph.nodes.keys():
        raise Refused(envelope.NEWER)
    folder.require_fit(backup)
    _connect_whatever_the_keys()
    # SQLite alters tables only with its checks off, and cannot switch them off inside a transaction.
    with contextlib.ExitStack() as outermost, connection.constraint_checks_disabled(), transaction.atomic():
        _drop_unused_tables()
        _migrate(backup.migrations)
        count, then = 0, tables.tables_at(known, backup.migrations)
        for heading, rows in backup.tables():
            count += tables.insert_rows(then[heading["table"]], heading["fields"], rows)
            tables.continue_ids(then[heading["table"]], heading["last_id"])
        connection.check_constraints()
        _migrate(known.graph.nodes.keys() - backup.migrations)
        outermost.enter_context(folder.taken_over(backup))
        call_command("migrate", interactive=False, verbosity=0)  # for what follows it: triggers and key fingerprints
        Hold.objects.create(reason=f"The data were restored from a backup of {backup.made_at:%d %B %Y, %H:%M} UTC.")
        Sighting.note(BACKUP, backup.made_at)
        record(actor, Entry("backup.restored", new={"made_at": backup.made_at.isoformat(), "rows": count}))
    return count


def _connect_whatever_the_keys() -> None:
    """Connects without checking the keys, as an unused database may have been set up with others than the backup's."""
    connection_created.disconnect(fingerprints.on_connecting)
    try:
        connection.ensure_connection()
    finally:
        connection_created.connect(fingerprints.on_connecting)


def _drop_unused_tables() -> None:
    """Drops the tables, or refuses if anyone has used them. Jobs do not count, since the scheduler makes its own."""
    loader = MigrationLoader(connection)
    if loader.applied_migrations.keys() - loader.graph.nodes.keys():
        raise Refused("This database was set up by a newer release, or another program. Restore into an empty one.")
    present = tables.tables_at(loader, loader.applied_migrations)
    for label, table in present.items():
        if tables.is_saved(table) and label != "jobs.job" and table._base_manager.exists():
            raise Refused(
                "This installation already holds data, and a restore never overwrites any. "
                "Set EPRO_DATA to an empty folder, or DATABASE_URL to an empty database."
            )
    lately = Sighting.objects.filter(name=SCHEDULER, at__gt=timezone.now() - STILL_RUNNING)
    if "operations.sighting" in present and lately.exists():
        raise Refused("epro is running on this database. Stop it, wait half a minute, then restore.")
    with connection.cursor() as cursor:
        for name in [*(table._meta.db_table for table in present.values()), "django_migrations"]:
            cascade = " CASCADE" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _migrate(wanted: Collection[tables.Migration]) -> None:
    def settle(action: str, *_: Any) -> None:
        """Runs the checks that are waiting for the commit, as PostgreSQL will not alter a table that has any."""
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate([], plan=[step for step in everything if (step[0].app_label, step[0].name) in wanted])
