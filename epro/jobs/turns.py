"""Doing long work in short turns."""

import time

from django.db import connection


def give_way(began: float) -> None:
    """Pauses after a turn. On SQLite, other writers look every tenth of a second, and must find the lock free."""
    if connection.vendor == "sqlite":
        time.sleep(min(time.monotonic() - began, 0.15))
