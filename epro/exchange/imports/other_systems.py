"""Answers as another system exports them, made to read like any table with a `code` and a `completed_on`."""

from collections.abc import Callable

from instruments.definition import Instrument
from instruments.tables import Row, Table
from instruments.tables.redcap_rows import adapt_columns


def adapt_export(table: Table, instrument: Instrument) -> Callable[[Row], bool]:
    """Adapts the table, and gives a test for a survey that was begun but never sent."""
    return adapt_columns(table, instrument)
