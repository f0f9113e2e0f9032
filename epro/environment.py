"""Reading and checking the settings on which safety depends. A slip in one is refused, never guessed at."""

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

from epro.errors import Refused
from epro.keys import weaknesses

YES, NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def flag(name: str, default: bool) -> bool:
    value = os.environ.get(name, "").strip().lower()
    if value and value not in YES + NO:
        raise Refused(f"{name} must be true or false.")
    return value in YES if value else default


def number(name: str, default: int, *, least: int) -> int:
    value = os.environ.get(name, "").strip()
    if value and not (value.isdecimal() and int(value) >= least):
        raise Refused(f"{name} must be a whole number, {least} or more.")
    return int(value) if value else default


def require_fit_for_production(keys: Mapping[str, str], base_url: str) -> None:
    if problems := list(weaknesses(keys)):
        problems.append("Make each new secret with `openssl rand -hex 32`. An existing database needs its own keys.")
    address = urlsplit(base_url)
    if address.scheme != "https" or not address.hostname:
        problems.append("EPRO_BASE_URL must be the site's public address, such as https://epro.example.org.")
    if problems:
        advice = "For a trial with no real patients, set EPRO_PRODUCTION=false."
        raise Refused("\n  ".join(["These settings are not safe for production:", *problems, advice]))


def keep_private(folder: Path, database: Path | None) -> None:
    """Closes the data folder and database to other users. SQLite's side files take their mode from the database's."""
    if folder.stat().st_mode & 0o077 and not folder.stat().st_mode & 0o1000:  # a shared one, like /tmp, is not ours
        with contextlib.suppress(PermissionError):  # a mounted volume may belong to another user
            folder.chmod(0o700)
    if database and database.parent == folder:
        # Never open one that is there: closing it would drop the locks that this process holds on it.
        with contextlib.suppress(FileExistsError):
            database.touch(mode=0o600, exist_ok=False)
        if database.stat().st_mode & 0o077:
            database.chmod(0o600)
