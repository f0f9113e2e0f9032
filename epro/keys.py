"""The installation's secrets. Each has one use, so that changing one leaves the others' work intact."""

import contextlib
import json
import os
import secrets
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

LASTING = ("EPRO_LINK_KEY", "EPRO_AUDIT_KEY", "EPRO_FIELD_KEY")
"""The keys that belong to the database for life. The web secret may change at any time."""
NAMES = ("EPRO_SECRET_KEY", *LASTING)
SHORTEST = 50


def load_keys(folder: Path, *, create: bool = True) -> dict[str, str]:
    """Each key from the environment, or else from the data folder, where `create` makes it on first use."""
    given = {name: os.environ[name] for name in NAMES if os.environ.get(name)}
    if len(given) == len(NAMES):
        return given
    path = folder / "keys.json"
    if not path.exists():
        if not create:
            return given
        # Linking fails if the file is there, so two processes starting together end up with the same keys.
        with _draft(folder, {name: secrets.token_urlsafe(48) for name in NAMES}) as draft:  # noqa: SIM117
            with contextlib.suppress(FileExistsError):
                os.link(draft, path)
    stored: dict[str, str] = json.loads(path.read_text(encoding="utf-8"))
    return stored | given


def save_keys(folder: Path, keys: Mapping[str, str]) -> None:
    """Replaces the data folder's keys in one step. The environment's still come first."""
    with _draft(folder, keys) as draft:
        draft.replace(folder / "keys.json")


def weaknesses(keys: Mapping[str, str]) -> Iterator[str]:
    for name in NAMES:
        key = keys.get(name, "")
        if not key:
            yield f"{name} is not set."
        elif len(key) < SHORTEST or len(set(key)) < 10 or "change" in key.lower() or "insecure" in key.lower():
            yield f"{name} is weak: it must be random, and at least {SHORTEST} characters long."
        elif list(keys.values()).count(key) > 1:
            yield f"{name} is the same as another secret."


@contextlib.contextmanager
def _draft(folder: Path, keys: Mapping[str, str]) -> Iterator[Path]:
    descriptor, name = tempfile.mkstemp(dir=folder)  # readable by its owner only
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as draft:
            json.dump(dict(keys), draft, indent=2)
            draft.flush()
            os.fsync(descriptor)
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)
