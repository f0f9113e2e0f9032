"""What can be wrong with a table, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from textwrap import shorten


@dataclass(frozen=True, slots=True)
class Problem:
    """A fault in a table.

    `row` is the number that a spreadsheet shows. A problem of a whole row, column or file leaves the rest empty.
    """

    row: int | None
    column: str
    value: str
    message: str

    def __str__(self) -> str:
        place = [
            f"row {self.row}" if self.row else "",
            f"column {self.column}" if self.column else "",
            f"value {quote(self.value)}" if self.value else "",
        ]
        where = ", ".join(filter(None, place))
        return f"{where}: {self.message}" if where else self.message


class TableError(Exception):
    """The table cannot be used as it is. `problems` lists all that was found."""

    def __init__(self, problems: str | Iterable[Problem], *, row: int | None = None) -> None:
        self.problems = [Problem(row, "", "", problems)] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class AmbiguousDateOrder(TableError):
    """The dates read as well day first as month first. Ask the user, and read again with the answer."""


class UnknownEncoding(TableError):
    """The file's encoding is not known. It can be read again with the encoding named."""


class AmbiguousSheet(TableError):
    """Several sheets could be meant. The file can be read again with the sheet named."""


class UnmatchedColumns(TableError):
    """The table lacks columns that were expected. It can be read again with columns renamed."""


class CellError(ValueError):
    """One cell cannot be read. The message says what is allowed; the caller knows the row and column."""


def quote(text: str) -> str:
    """A cell in a message: short, on one line, and without characters that a terminal would act on."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def name_some(names: Iterable[str]) -> str:
    return shorten(", ".join(names), 300, placeholder=" ...")
