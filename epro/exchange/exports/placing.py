"""Files are written aside and then moved into place, so that nobody ever finds a short one."""

import contextlib
import fcntl
import hashlib
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from epro.errors import Refused

MANIFEST = "manifest.json"
_PREFIX = ".epro-export-"


@contextlib.contextmanager
def workshop(parent: Path | None = None) -> Iterator[Path]:
    """A private folder, locked while in use, so that one left by a killed process can be told apart."""
    clear_abandoned(parent)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=parent) as name, _locked(Path(name), fcntl.LOCK_SH):
        yield Path(name)


def clear_abandoned(parent: Path | None = None) -> None:
    for folder in (parent or Path(tempfile.gettempdir())).glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError), _locked(folder, fcntl.LOCK_EX | fcntl.LOCK_NB):
            if any(folder.iterdir()):  # an empty one may be about to be locked
                shutil.rmtree(folder)


@contextlib.contextmanager
def _locked(folder: Path, how: int) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, how)
        yield
    finally:
        os.close(descriptor)


def write_manifest(folder: Path, **about: str) -> None:
    files = {path.name: _digest(path) for path in sorted(folder.iterdir())}
    (folder / MANIFEST).write_text(json.dumps({"export": about, "sha256": files}, indent=2) + "\n")


def write_zip(folder: Path, stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)


def place(made: Path, target: Path) -> None:
    """Moves an export into place. In an existing folder, it replaces only the same earlier export's untouched files."""
    for path in made.iterdir() if made.is_dir() else [made]:
        with path.open("rb") as file:
            os.fsync(file.fileno())
    if not target.is_dir():
        made.replace(target)
        return
    files = sorted(made.iterdir(), key=lambda path: path.name == MANIFEST)
    earlier = _earlier_files(made, target)
    present = {path.name for path in target.iterdir()}
    if others := sorted(present.intersection(path.name for path in files) - earlier):
        raise Refused(
            f"{target} already holds {', '.join(others)}, which this export would overwrite. "
            "Nothing was written. Choose another folder."
        )
    for name in earlier:
        (target / name).unlink()
    for path in files:
        path.replace(target / path.name)


def _earlier_files(made: Path, target: Path) -> set[str]:
    try:
        old, new = (json.loads((folder / MANIFEST).read_bytes()) for folder in (target, made))
        listed = dict(old["sha256"]) if old["export"] == new["export"] else None
    except (OSError, ValueError, LookupError, TypeError):
        return set()
    if listed is None:
        return set()
    files = (path for path in target.iterdir() if path.name in listed and path.is_file())
    return {MANIFEST, *(path.name for path in files if _digest(path) == listed[path.name])}


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
