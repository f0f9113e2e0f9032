"""For the few queries that every answer makes. Django takes several times longer to write SQL than to run it."""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.utils import CursorWrapper
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import RelatedPopulator

Row = TypeVar("Row")


class Prepared(Generic[Row]):
    """Decorates a function that makes a queryset. Its SQL is written once, and each call runs it and returns a list.

    The function is given stand-ins for its arguments, which are ids or texts, so it can only filter by them.
    It may use `select_related`, `defer`, `select_for_update` and `values_list`; not annotations or prefetching.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._compiled = cache(lambda: _Compiled(build))

    def __call__(self, *arguments: int | str) -> list[Row]:
        return self._compiled().run(arguments)


class _Argument(int):
    """Marks where in a query's parameters the argument at this position goes."""


class _Compiled:
    """The steps of Django's `ModelIterable`, parted into what is the same each time and what is not."""

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        places = range(len(inspect.signature(build).parameters))
        self.query = build(*(RawSQL("%s", [_Argument(place)]) for place in places)).query
        self.compiler: Any = self.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = self.compiler.as_sql()
        self.converters = self.compiler.get_converters([column for column, _, _ in self.compiler.select])
        self.models = None
        if not self.query.values_select:
            setters = {"local_setter": lambda found, model: found.append(model), "remote_setter": lambda *_: None}
            whole = self.compiler.klass_info | setters | {"from_parent": False}
            self.models = RelatedPopulator(whole, self.compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def run(self, arguments: Sequence[int | str]) -> list[Any]:
        if self.query.select_for_update and not connections[DEFAULT_DB_ALIAS].in_atomic_block:
            raise transaction.TransactionManagementError("A row can be locked only in a transaction.")
        parameters = [arguments[each] if isinstance(each, _Argument) else each for each in self.parameters]
        rows = self.compiler.apply_converters(_execute(self.sql, parameters).fetchall(), self.converters)
        if self.models is None:
            return [tuple(row) for row in rows]
        found: list[Model] = []
        for row in rows:
            self.models.populate(row, found)  # type: ignore[arg-type]
        return found


def insert(row: Model, *, unless_taken: Sequence[str] = ()) -> bool:
    """Stores a new row and sets its id. False if another row has its values in the unique columns `unless_taken`."""
    meta = row._meta
    names = [field.attname for field in meta.concrete_fields if field is not meta.auto_field]
    columns, values = _columns(row, names)
    conflict = f" ON CONFLICT ({', '.join(unless_taken)}) DO NOTHING" if unless_taken else ""
    places = ", ".join(["%s"] * len(values))
    sql = f'INSERT INTO "{meta.db_table}" ({", ".join(columns)}) VALUES ({places}){conflict} RETURNING {meta.pk.column}'
    if stored := _execute(sql, values).fetchall():
        row.pk, row._state.adding, row._state.db = stored[0][0], False, DEFAULT_DB_ALIAS
    return bool(stored)


def update(row: Model, *names: str) -> None:
    """As `row.save(update_fields=names)`, for plain values."""
    columns, values = _columns(row, names)
    settings = ", ".join(f"{column} = %s" for column in columns)
    sql = f'UPDATE "{row._meta.db_table}" SET {settings} WHERE {row._meta.pk.column} = %s'
    _execute(sql, [*values, row.pk])


def _columns(row: Model, names: Sequence[str]) -> tuple[list[str], list[Any]]:
    connection = connections[DEFAULT_DB_ALIAS]
    fields: list[Any] = [row._meta.get_field(name) for name in names]
    values = [field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields]
    return [f'"{field.column}"' for field in fields], values


def _execute(sql: str, parameters: Sequence[Any]) -> CursorWrapper:
    """On PostgreSQL a statement keeps its cursor, so it is planned, and its columns' types looked up, only once."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    if connection.vendor != "postgresql" or connection.queries_logged:  # the log needs Django's own cursor
        plain: CursorWrapper = connection.cursor()
        plain.execute(sql, parameters)
        return plain
    import psycopg  # slow to load, and of no use on SQLite

    connection.close_if_health_check_failed()
    connection.ensure_connection()
    link = connection.connection
    if not hasattr(link, "kept_cursors"):
        link.kept_cursors = {}
    if sql not in link.kept_cursors:
        with connection.wrap_database_errors:
            link.kept_cursors[sql] = psycopg.Cursor(link)
    cursor: CursorWrapper = connection._prepare_cursor(link.kept_cursors[sql])
    # For this statement alone: while it is on, psycopg remembers every query, and Django's have their values in them.
    link.prepare_threshold = 0
    try:
        cursor.execute(sys.intern(sql), parameters)
    finally:
        link.prepare_threshold = None
    return cursor
