"""A database remembers which keys it was made with. A process with others would break links and the trail."""

import hashlib
from typing import Any

from django.conf import settings
from django.db import connection as default_connection
from django.db.backends.base.base import BaseDatabaseWrapper

from epro.accounts.models import KeyFingerprint
from epro.errors import Refused
from epro.keys import LASTING

_agreed: set[str] = set()


def require_same_keys() -> None:
    """Refuses keys other than the database's own, which are those of the first process to ask."""
    ours = {name: hashlib.sha256(f"{name}:{getattr(settings, name)}".encode()).hexdigest() for name in LASTING}
    if KeyFingerprint.objects.count() < len(ours):
        rows = [KeyFingerprint(name=name, digest=digest) for name, digest in ours.items()]
        KeyFingerprint.objects.bulk_create(rows, ignore_conflicts=True)
    stored = dict(KeyFingerprint.objects.values_list("name", "digest"))
    if different := [name for name in LASTING if stored[name] != ours[name]]:
        raise Refused(
            f"This database was made with another {' and '.join(different)}. Nothing was changed. Give every process "
            "the original keys, in the environment or as keys.json in the data folder."
        )


def on_connecting(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Checks the keys on a process's first connection, so that no command, worker or page can go round the check."""
    name = str(connection.settings_dict["NAME"])
    if connection.alias != "default" or name in _agreed:
        return
    try:
        if _has_table(connection):
            require_same_keys()
            _agreed.add(name)
    except Exception:
        connection.close()  # or the next query would find it open, and go ahead
        raise


def on_migrating(using: str, **_: Any) -> None:
    if using == "default" and _has_table(default_connection):
        require_same_keys()


def _has_table(connection: Any) -> bool:
    return KeyFingerprint._meta.db_table in connection.introspection.table_names()
