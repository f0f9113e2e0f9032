"""The installation's secrets. Each has one use, so that changing one leaves the others' work intact."""

import contextlib
import json
import os
import secrets
import tempfile
from pathlib import Path

NAMES = ("EPRO_SECRET_KEY", "EPRO_LINK_KEY", "EPRO_AUDIT_KEY", "EPRO_FIELD_KEY")


def load_keys(folder: Path) -> dict[str, str]:
    """Each key from the environment, or else from the data folder, where it is made on first use."""
    given = {name: os.environ[name] for name in NAMES if os.environ.get(name)}
    if len(given) == len(NAMES):
        return given
    path = folder / "keys.json"
    if not path.exists():
        _create(path)
    stored: dict[str, str] = json.loads(path.read_text(encoding="utf-8"))
    return stored | given


def _create(path: Path) -> None:
    with tempfile.NamedTemporaryFile("w", dir=path.parent, encoding="utf-8") as draft:
        json.dump({name: secrets.token_urlsafe(48) for name in NAMES}, draft, indent=2)
        draft.flush()
        os.fsync(draft.fileno())
        # Linking fails if the file is there, so two processes starting together end up with the same keys.
        with contextlib.suppress(FileExistsError):
            os.link(draft.name, path)
