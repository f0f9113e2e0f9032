"""Making a backup. Its lines are JSON: a manifest, then for each table a heading (an object) and its rows (arrays)."""

import contextlib
import os
import tempfile
from collections.abc import Generator
from datetime import datetime
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import connection, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.keys import LASTING
from epro.operations.backup import envelope, tables
from epro.operations.models import BACKUP, Sighting
from epro.snapshots import snapshot

SHORTEST_PASSPHRASE = 12


def passphrase() -> str:
    return os.environ.get("EPRO_BACKUP_PASSPHRASE", "")


def passphrase_problem() -> str:
    if settings.EPRO_PRODUCTION and not passphrase():
        return "In production a backup must be encrypted. Set EPRO_BACKUP_PASSPHRASE, and keep a copy of it elsewhere."
    if 0 < len(passphrase()) < SHORTEST_PASSPHRASE:
        return f"EPRO_BACKUP_PASSPHRASE must be at least {SHORTEST_PASSPHRASE} characters long."
    return ""


def back_up(*, actor: Actor, path: Path) -> None:
    """Saves a backup. The file appears whole or not at all, and replaces nothing but an earlier backup."""
    require_administrator(actor)
    if not path.parent.is_dir():
        raise Refused(f"There is no folder {path.parent}.")
    if path.exists() and not _is_replaceable(path):
        raise Refused(f"{path} is already there and is not an epro backup. Choose another file name.")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".epro-backup-")  # readable by its owner only
    try:
        with os.fdopen(descriptor, "wb") as stream:
            at = write_backup(stream)
            stream.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    # Just before an upgrade, this release's models may not fit the database.
    loader = MigrationLoader(connection)
    if loader.graph.nodes.keys() <= loader.applied_migrations.keys():
        with transaction.atomic():
            Sighting.note(BACKUP, at)
            record(actor, Entry("backup.made", new={"encrypted": bool(passphrase())}))


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(envelope.MAGIC)) in (envelope.MAGIC, b"")


def write_backup(stream: IO[bytes]) -> datetime:
    """Writes a backup to the stream, and returns the moment that it shows."""
    if problem := passphrase_problem():
        raise Refused(problem)
    loader = MigrationLoader(connection)
    if not loader.applied_migrations:
        raise Refused("There is nothing to back up: this database is empty. Check EPRO_DATA or DATABASE_URL.")
    if loader.applied_migrations.keys() - loader.graph.nodes.keys():
        raise Refused("This database belongs to a newer release of epro. Back it up with that release.")
    at = timezone.now()
    with snapshot() as alias, contextlib.closing(_lines(connections[alias], loader, at)) as lines:
        envelope.write(stream, lines, passphrase())
    return at


def _lines(source: BaseDatabaseWrapper, loader: MigrationLoader, at: datetime) -> Generator[bytes]:
    applied = sorted(loader.applied_migrations)
    keys = {name: getattr(settings, name) for name in LASTING}
    yield tables.encode({"made_at": at, "migrations": applied, "keys": keys, "synthetic": settings.EPRO_DEMO})
    for label, table in tables.tables_at(loader, applied).items():
        fields = list(tables.fields_of(table))
        yield tables.encode({"table": label, "fields": fields, "last_id": tables.last_id(table, source)})
        if tables.is_saved(table):
            yield from map(tables.encode, tables.read_rows(table, source))
