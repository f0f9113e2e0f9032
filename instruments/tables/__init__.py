"""Tables as people really save them: every import reads through `open_table`; CSV goes out through `CsvWriter`."""

from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.grouping import ProblemGroup, group_problems
from instruments.tables.mapping import ColumnMapping
from instruments.tables.numbers import read_number
from instruments.tables.problems import AmbiguousDateOrder, CellError, Choice, Problem, Question, TableError
from instruments.tables.reader import Row, Table, open_table, peek_table
from instruments.tables.writer import CsvWriter

__all__ = [
    "AmbiguousDateOrder",
    "CellError",
    "Choice",
    "ColumnMapping",
    "CsvWriter",
    "DateOrder",
    "DateReader",
    "Problem",
    "ProblemGroup",
    "Question",
    "Row",
    "Table",
    "TableError",
    "group_problems",
    "open_table",
    "peek_table",
    "read_number",
]
