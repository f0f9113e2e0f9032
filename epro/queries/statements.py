"""Running a statement whose text never changes, on the connection that Django holds."""

import itertools
import re
import sqlite3
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connections

Rows = list[tuple[Any, ...]]


def execute(sql: str, parameters: Sequence[Any]) -> Rows:
    """Runs a statement, and returns any rows. Each text is remembered, so values belong in `parameters`."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    if connection.queries_logged or connection.execute_wrappers:  # these watch Django's own cursor
        with connection.cursor() as cursor:
            cursor.execute(sql, parameters)
            return list(cursor.fetchall()) if cursor.description else []
    connection.validate_no_broken_transaction()
    if connection.vendor == "sqlite":
        return _on_sqlite(connection, sql, parameters)
    if connection.health_check_done or connection.in_atomic_block or not sql.startswith("SELECT"):
        connection.close_if_health_check_failed()
        return _on_postgresql(connection, sql, parameters)
    # A request's first read does the work of Django's health check, which would be a round trip of its own.
    try:
        rows = _on_postgresql(connection, sql, parameters)
    except (OperationalError, InterfaceError):
        if connection.connection is None or connection.is_usable():
            raise
        connection.close()
        rows = _on_postgresql(connection, sql, parameters)
    connection.health_check_done = True
    return rows


def _on_sqlite(connection: Any, sql: str, parameters: Sequence[Any]) -> Rows:
    connection.ensure_connection()
    link: sqlite3.Connection = connection.connection
    with connection.wrap_database_errors:
        return link.execute(_numbered(sql, "?"), parameters).fetchall()


def _on_postgresql(connection: Any, sql: str, parameters: Sequence[Any]) -> Rows:
    """A statement keeps its cursor, so it is planned, and its columns' types looked up, only once."""
    import psycopg  # slow to load, and of no use on SQLite

    connection.ensure_connection()
    link = connection.connection
    if not hasattr(link, "kept_cursors"):
        with connection.wrap_database_errors:
            link.execute("SET plan_cache_mode = force_generic_plan")  # or each is planned anew the first five times
        link.kept_cursors = {}
    cursors: dict[str, psycopg.RawCursor[Any]] = link.kept_cursors
    # For this statement alone: while it is on, psycopg remembers every query, and Django's have their values in them.
    link.prepare_threshold = 0
    try:
        with connection.wrap_database_errors:
            if sql not in cursors:
                cursors[sql] = psycopg.RawCursor(link)
            cursor = cursors[sql].execute(_numbered(sql, "$"), parameters)
            return cursor.fetchall() if cursor.pgresult and cursor.pgresult.nfields else []
    finally:
        link.prepare_threshold = None


@cache
def _numbered(sql: str, sign: str) -> str:
    """The statement with the database's own marks for parameters, in place of Django's."""
    numbers = itertools.count(1)
    return re.sub("%[%s]", lambda mark: "%" if mark[0] == "%%" else f"{sign}{next(numbers)}", sql)
