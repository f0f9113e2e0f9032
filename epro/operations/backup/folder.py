"""What a restore changes outside the database: the keys and the demo's marker."""

import contextlib
import json
import os
import shutil
from collections.abc import Iterator

from django.conf import settings
from django.db import connection
from django.utils import timezone

from epro.errors import Refused
from epro.keys import LASTING, save_keys
from epro.operations.backup.contents import Backup


def require_fit(backup: Backup) -> None:
    if clashing := [name for name in _other_keys(backup) if os.environ.get(name)]:
        raise Refused(
            f"The environment's {' and '.join(clashing)} would break this backup's links, audit trail or second "
            "factors. `epro restore FILE --show-keys` prints the backup's keys: set those, then restore again."
        )
    if settings.EPRO_DEMO and not backup.synthetic:
        raise Refused("This data folder is a demo's, and the backup is not. Set EPRO_DATA to an empty folder.")
    changes = _other_keys(backup) or backup.synthetic != settings.EPRO_DEMO
    if changes and connection.vendor != "sqlite" and (settings.EPRO_DATA / "epro.sqlite3").exists():
        raise Refused("This data folder belongs to another installation. Set EPRO_DATA to an empty folder.")


def _other_keys(backup: Backup) -> list[str]:
    return [name for name in LASTING if getattr(settings, name) != backup.keys[name]]


@contextlib.contextmanager
def taken_over(backup: Backup) -> Iterator[None]:
    """The folder and this process take on the backup's keys, and give them up again if the restore fails."""
    path, marker = settings.EPRO_DATA / "keys.json", settings.EPRO_DEMO_MARKER
    with contextlib.ExitStack() as undo:
        if names := _other_keys(backup):
            stored = json.loads(path.read_text(encoding="utf-8"))
            # Some other database may still need them.
            kept = shutil.copy(path, path.with_name(f"keys-until-{timezone.now():%Y%m%d-%H%M%S}.json"))
            undo.callback(os.replace, kept, path)
            save_keys(settings.EPRO_DATA, stored | {name: backup.keys[name] for name in names})
        for name in names:
            undo.callback(setattr, settings, name, getattr(settings, name))
            setattr(settings, name, backup.keys[name])
        if backup.synthetic and not marker.exists():
            undo.callback(marker.unlink)
            marker.write_text("Restored from a demo. Everything here is synthetic.\n", encoding="utf-8")
        yield
        undo.pop_all()
