"""The columns that a table has: what each holds, and what it is read as unless the user matches it."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from epro.exchange.imports.plans import Source
from epro.exchange.imports.targets import Targets
from instruments.tables import ColumnMapping, Table, TableError, open_table, peek_table
from instruments.tables.cells import is_blank
from instruments.tables.header import column_key

AUTOMATIC = "~"
"""In place of a target: the reader has its own use for the column, as for a tick box or a form's status."""
_MOST_VALUES = 30
_LONGEST_VALUE = 200
_ROWS_LOOKED_AT = 20_000


@dataclass(frozen=True)
class Column:
    reference: str
    """The heading, with the column's number if that alone does not say which is meant."""
    read_as: str
    samples: list[str]
    values: dict[str, int]
    """Each value with the number of cells that hold it, or nothing if there are too many to match one by one."""
    description: str = ""


def find_layout(source: Source, targets: Targets, mapping: ColumnMapping | None = None, **reading: Any) -> list[Column]:
    with peek_table(source, expected=targets.keys, mapping=mapping, **reading) as table:
        counts = [Counter[str]() for _ in table.headings]
        with suppress(TableError):  # the full reading reports it
            for row in islice(table.original_rows(), _ROWS_LOOKED_AT):
                for seen, cell in zip(counts, row.cells, strict=False):
                    if len(seen) <= _MOST_VALUES and not is_blank(cell):
                        seen[cell] += 1
        with suppress(TableError):
            targets.recognise(table)
        read_as = _read_as(table, targets)
        return [
            Column(
                reference,
                read_as[at],
                [value[:60] for value in islice(seen, 3)],
                dict(seen) if len(seen) <= _MOST_VALUES and all(len(each) <= _LONGEST_VALUE for each in seen) else {},
                table.caption(at)[:200],
            )
            for at, (reference, seen) in enumerate(zip(table.references, counts, strict=True))
        ]


def as_now_read(
    columns: list[Column], source: Source, targets: Targets, mapping: ColumnMapping, **reading: Any
) -> list[Column]:
    """The columns again, now that a match or an answer may have changed what the others are taken for."""
    found = [column.read_as for column in columns]
    with suppress(TableError), open_table(source, expected=targets.keys, mapping=mapping, **reading) as table:
        targets.recognise(table)
        if table.references == [column.reference for column in columns]:
            found = _read_as(table, targets)
    said = set(mapping.headings)
    return [each if each.reference in said else replace(each, read_as=found[at]) for at, each in enumerate(columns)]


def _read_as(table: Table, targets: Targets) -> list[str]:
    known = {column_key(key): key for key in targets.keys}
    return [
        known.get(column_key(name), AUTOMATIC if at in table.spent else "") for at, name in enumerate(table.columns)
    ]
