"""Storing plain values, as `save` and `bulk_create` would."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections, transaction
from django.db.models import Model

from epro.queries.statements import Rows, execute

FEW = 12  # each number of rows is a statement of its own, which every connection keeps


def insert(row: Model, *, unless_taken: tuple[str, ...] = ()) -> bool:
    """Stores a new row and sets its id. False if another row has its values in the unique columns `unless_taken`."""
    sql, fields = _insertion(type(row), 1, unless_taken)
    return _stored(execute(sql, _values([row], fields)), row)


def insert_pair(row: Model, twin: Model, *, unless_taken: tuple[str, ...]) -> bool:
    """Stores a row as `insert` does, and a twin that takes the same id. The twin's other columns hold text."""
    if connections[DEFAULT_DB_ALIAS].vendor != "postgresql":
        if not insert(row, unless_taken=unless_taken):
            return False
        twin.pk = row.pk
        return insert(twin)
    sql, fields, twin_fields = _pair_insertion(type(row), type(twin), unless_taken)
    return _stored(execute(sql, [*_values([row], fields), *_values([twin], twin_fields)]), row, twin)


def insert_all(rows: Sequence[Model]) -> None:
    """Stores new rows of one model, whose ids the caller does not need."""
    if len(rows) > FEW:
        type(rows[0])._default_manager.bulk_create(rows)
    elif rows:
        sql, fields = _insertion(type(rows[0]), len(rows), ())
        execute(sql, _values(rows, fields))


def update(row: Model, *names: str) -> None:
    """Stores the named fields of a row, or with no names all of them. Raises `DatabaseError` if the row is gone."""
    sql, fields = _change(type(row), names)
    if not execute(sql, [*_values([row], fields), row.pk]):
        raise DatabaseError(f"{row._meta.label} {row.pk} was not updated, as it is not in the database.")


def update_all(rows: Sequence[Model], **values: Any) -> None:
    """Gives rows of one model the same values. Raises `DatabaseError`, and stores nothing, if any row is gone."""
    if len({row._meta.concrete_model for row in rows}) > 1:
        raise TypeError("update_all() takes rows of one model.")
    for row in rows:
        for name, value in values.items():
            setattr(row, name, value)
    if len(rows) == 1:
        update(rows[0], *values)
    elif rows:
        model, ids = type(rows[0]), {row.pk for row in rows}
        with transaction.atomic(savepoint=False):
            if values and (gone := len(ids) - model._base_manager.filter(pk__in=ids).update(**values)):
                raise DatabaseError(f"{gone} of {len(ids)} rows of {model._meta.label} are not in the database.")


@cache
def _insertion(model: type[Model], count: int, unless_taken: tuple[str, ...]) -> tuple[str, list[Any]]:
    meta = model._meta
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    rows = ", ".join([f"({', '.join(['%s'] * len(fields))})"] * count)
    conflict = f" ON CONFLICT ({', '.join(unless_taken)}) DO NOTHING" if unless_taken else ""
    return f'INSERT INTO "{meta.db_table}" ({columns}) VALUES {rows}{conflict} RETURNING {meta.pk.column}', fields


@cache
def _pair_insertion(
    model: type[Model], twin: type[Model], unless_taken: tuple[str, ...]
) -> tuple[str, list[Any], list[Any]]:
    first, fields = _insertion(model, 1, unless_taken)
    meta = twin._meta
    others = [field for field in meta.concrete_fields if not field.primary_key]
    columns = ", ".join(f'"{field.column}"' for field in [meta.pk, *others])
    second = f'INSERT INTO "{meta.db_table}" ({columns}) SELECT stored.*{", %s" * len(others)} FROM stored'
    return f"WITH stored AS ({first}) {second} RETURNING {meta.pk.column}", fields, others


@cache
def _change(model: type[Model], names: tuple[str, ...]) -> tuple[str, list[Any]]:
    meta = model._meta
    fields: list[Any] = [meta.get_field(name) for name in names]
    fields = fields or [field for field in meta.concrete_fields if not field.primary_key]
    settings = ", ".join(f'"{field.column}" = %s' for field in fields)
    return f'UPDATE "{meta.db_table}" SET {settings} WHERE {meta.pk.column} = %s RETURNING 1', fields


def _stored(returned: Rows, *rows: Model) -> bool:
    for row in rows if returned else ():
        row.pk, row._state.adding, row._state.db = returned[0][0], False, DEFAULT_DB_ALIAS
    return bool(returned)


def _values(rows: Sequence[Model], fields: Sequence[Any]) -> list[Any]:
    connection = connections[DEFAULT_DB_ALIAS]
    return [field.get_db_prep_save(getattr(row, field.attname), connection) for row in rows for field in fields]
