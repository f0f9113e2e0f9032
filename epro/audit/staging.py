"""Many new rows and their audit events, made ready before the transaction that stores them.

Nearly all the time of a large insert goes on building, sealing and converting rows in Python. Done beforehand, none
of that holds SQLite's one writer, and what is left is one plain INSERT for each table.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import Model

from epro.audit import trail
from epro.audit.actors import Actor
from epro.audit.models import Event


class Staging:
    def __init__(self) -> None:
        self._connection = connections[DEFAULT_DB_ALIAS]
        self._rows: dict[type[Model], list[list[Any]]] = {}
        self._kinds: dict[tuple[int | None, str], Event] = {}

    def add(self, rows: Sequence[Model]) -> None:
        """Stages rows of one model, as they are now. They get their ids, so that later rows can refer to them."""
        if not rows:
            return
        model = type(rows[0])
        if model._meta.auto_field:
            for row, pk in zip(rows, self._reserve_ids(model._meta.db_table, len(rows)), strict=True):
                row.pk = pk
        fields, connection = model._meta.concrete_fields, self._connection
        prepared = self._rows.setdefault(model, [])
        for row in rows:
            prepared.append([field.get_db_prep_save(field.pre_save(row, True), connection) for field in fields])
            row._state.adding, row._state.db = False, connection.alias

    def record(self, actor: Actor, entries: Iterable[trail.Entry]) -> None:
        """Stages audit events. Give all of a chain's in one call. If the chain grows meanwhile, `publish` fails."""
        drafts = [trail.draft(actor, entry) for entry in entries]
        events = [event for event, _ in drafts]
        trail.link(events, trail.heads_of({event.chain for event in events}))
        self._kinds |= {(event.study_id, event.action): event for event in events}
        self.add(events)
        for event, detail in drafts:
            detail.event_id = event.pk
        self.add([detail for _, detail in drafts])

    @transaction.atomic
    def publish(self) -> None:
        trail.admit(list(self._kinds.values()))
        quote = self._connection.ops.quote_name
        with self._connection.cursor() as cursor:
            for model, rows in self._rows.items():
                columns = [quote(str(field.column)) for field in model._meta.concrete_fields]
                places = ", ".join(["%s"] * len(columns))
                table = quote(model._meta.db_table)
                cursor.executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({places})", rows)

    @transaction.atomic
    def _reserve_ids(self, table: str, count: int) -> Sequence[int]:
        """Takes ids from the table's own counter, so that nobody else is given them. Unused ones only leave a gap."""
        with self._connection.cursor() as cursor:
            if self._connection.vendor == "postgresql":
                sequence = "(SELECT pg_get_serial_sequence(%s, 'id'))"
                cursor.execute(f"SELECT nextval({sequence}) FROM generate_series(1, %s)", [table, count])
                return [pk for (pk,) in cursor.fetchall()]
            cursor.execute("UPDATE sqlite_sequence SET seq = seq + %s WHERE name = %s", [count, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, count])
            cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
            [last] = cursor.fetchone()
            return range(last - count + 1, last + 1)
