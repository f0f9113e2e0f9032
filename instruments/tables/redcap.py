"""What a reader of REDCap's record exports needs."""

from instruments.tables.item_columns import adapt
from instruments.tables.redcap_headers import box_suffix, is_status
from instruments.tables.table import Table

__all__ = ["adapt", "box_suffix", "find", "is_status"]


def find(table: Table, *names: str) -> int | None:
    return next((position for name in names if (position := table.position(name)) is not None), None)
