"""A look ahead at what some columns hold, for what no single cell can settle."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import islice

from instruments.tables.problems import TableError
from instruments.tables.table import Table

Counts = dict[int, Counter[str]]
_BATCH = 256
_MOST_VALUES = 5000  # in a column; one with more is no list of codes, and they are sample enough


def count_values(table: Table, positions: Iterable[int], enough: Callable[[Counts], bool] | None = None) -> Counts:
    """How often each column holds each value. It stops once it has seen `enough`, as a clean table soon shows."""
    counts: Counts = {position: Counter() for position in positions}
    rows = table.evidence()
    with contextlib.suppress(TableError):  # the full reading reports it, with all else that is wrong
        while counts and (batch := list(islice(rows, _BATCH))):
            for position, values in counts.items():
                if len(values) < _MOST_VALUES:
                    values.update([row.cells[position] for row in batch])
            if enough and enough(counts):
                break
    return counts
