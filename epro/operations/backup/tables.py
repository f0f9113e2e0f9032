"""Any model's rows as JSON and back, the same on both databases."""

import base64
import datetime
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

from epro.batching import BATCH, batched

Table = type[models.Model]
Migration = tuple[str, str]

# By app or model: what `migrate` makes again, and what lasts only hours. Any other model is saved.
LEFT_OUT = {
    "auth",
    "contenttypes",
    "sessions",
    "accounts.keyfingerprint",
    "accounts.tally",
    "exchange.upload",
    "exchange.definitionupload",
    "jobs.filechunk",
    "jobs.jobfile",
    "operations.sighting",
}


def tables_at(loader: MigrationLoader, applied: Collection[Migration]) -> dict[str, Table]:
    """The models as they were when just these migrations had been applied."""
    found = loader.project_state(list(applied)).apps.get_models(include_auto_created=True) if applied else []
    return {table._meta.label_lower: table for table in found if table._meta.managed and not table._meta.proxy}


def is_saved(table: Table) -> bool:
    return not {table._meta.app_label, table._meta.label_lower} & LEFT_OUT


def fields_of(table: Table) -> dict[str, Any]:
    fields: Iterable[Any] = table._meta.local_fields
    return {field.attname: field for field in fields if field.concrete and not field.generated}


def encode(value: object) -> bytes:
    return json.dumps(value, default=_as_text, separators=(",", ":")).encode()


def _as_text(value: object) -> str:
    match value:
        case bytes() | memoryview():
            return base64.b64encode(value).decode()
        case datetime.date() | datetime.time():
            return value.isoformat()
        case datetime.timedelta():
            return duration_iso_string(value)
    return str(value)


def read_rows(table: Table, source: BaseDatabaseWrapper) -> Iterator[Sequence[Any]]:
    """A table's rows. JSON columns come as their text, which keeps JSON's null apart from SQL's."""
    columns = [
        Cast(name, models.TextField()) if isinstance(field, models.JSONField) else name
        for name, field in fields_of(table).items()
    ]
    query = table._base_manager.order_by("pk").values_list(*columns).query
    rows: Iterator[Sequence[Any]] = query.get_compiler(connection=source).results_iter(
        chunked_fetch=True, chunk_size=BATCH
    )
    return rows


def insert_rows(table: Table, names: Sequence[str], rows: Iterator[Sequence[Any]]) -> int:
    """Replaces a table's rows by plain SQL, so that no default or automatic time replaces a value."""
    target, count = connections[DEFAULT_DB_ALIAS], 0
    fields, quote = [fields_of(table)[name] for name in names], target.ops.quote_name
    converters = [_converter(field, target) for field in fields]
    columns, places = ", ".join(quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
    with target.cursor() as cursor:
        cursor.execute(f"DELETE FROM {quote(table._meta.db_table)}")  # a migration may have put rows there
        for batch in batched(rows):
            values = [[convert(value) for convert, value in zip(converters, row, strict=True)] for row in batch]
            cursor.executemany(f"INSERT INTO {quote(table._meta.db_table)} ({columns}) VALUES ({places})", values)
            count += len(batch)
    return count


def _converter(field: Any, target: BaseDatabaseWrapper) -> Callable[[Any], Any]:
    if isinstance(field, models.JSONField):
        return lambda text: text
    prepare = partial(field.get_db_prep_save, connection=target)
    return lambda value: prepare(field.to_python(value))


def last_id(table: Table, source: BaseDatabaseWrapper) -> int:
    """The highest id ever given out. The trail names deleted rows by id, so those ids must not come round again."""
    if not (field := table._meta.auto_field):
        return 0
    with source.cursor() as cursor:
        if source.vendor == "postgresql":
            names = [source.ops.quote_name(table._meta.db_table), field.column]
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)", names)
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table._meta.db_table])
        return int(cursor.fetchone()[0] or 0)


def continue_ids(table: Table, last: int) -> None:
    if not (field := table._meta.auto_field):
        return
    target, name = connections[DEFAULT_DB_ALIAS], table._meta.db_table
    if not (last := max(last, table._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)):
        return
    with target.cursor() as cursor:
        if target.vendor == "postgresql":
            values = [target.ops.quote_name(name), field.column, last]
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", values)
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, last])
