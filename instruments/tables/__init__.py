"""Tables as people really save them: every import reads through `open_table`; CSV goes out through `CsvWriter`."""

from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.numbers import read_number
from instruments.tables.problems import AmbiguousDateOrder, CellError, Problem, TableError
from instruments.tables.reader import Row, Table, open_table
from instruments.tables.writer import CsvWriter

__all__ = [
    "AmbiguousDateOrder",
    "CellError",
    "CsvWriter",
    "DateOrder",
    "DateReader",
    "Problem",
    "Row",
    "Table",
    "TableError",
    "open_table",
    "read_number",
]
