"""What can be wrong with a table, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from textwrap import shorten

READING_STOPPED = "Reading stopped here, after too many problems."
_RANGES_NAMED = 10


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


@dataclass(frozen=True, slots=True)
class Choice:
    value: str
    label: str


@dataclass(frozen=True, slots=True)
class Question:
    """Something that the table could mean in several ways. An assumption of `key` with a choice's value settles it."""

    key: str
    message: str
    choices: Sequence[Choice]
    rows: Sequence[int] = ()

    def __str__(self) -> str:
        return f"{name_rows(self.rows)}: {self.message}" if self.rows else self.message


class TableError(Exception):
    """The table cannot be used as it is.

    `faults` lists what is wrong, and `questions` what is in doubt. `problems` has the faults, or else the questions.
    """

    def __init__(
        self, problems: str | Iterable[Problem], *, row: int | None = None, questions: Iterable[Question] = ()
    ) -> None:
        self.faults = [Problem(row, "", "", problems)] if isinstance(problems, str) else list(problems)
        self.questions = list(questions)
        self.problems = self.faults or [Problem(None, "", "", str(question)) for question in self.questions]
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, [*self.faults, *self.questions]))


class AmbiguousDateOrder(TableError):
    """The dates read as well day first as month first. Ask the user, and read again with the answer."""


class MixedDateOrders(TableError):
    """Some dates have the day first and some the month. Read again with an order, to learn which rows break it."""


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


def name_rows(rows: Iterable[int]) -> str:
    """Row numbers in words: "row 4", "rows 2-301, 305"."""
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    named = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:_RANGES_NAMED])
    others = sum(last - first + 1 for first, last in runs[_RANGES_NAMED:])
    return named and f"{'row' if len(numbers) == 1 else 'rows'} {named}{f' and {others:,} more' if others else ''}"


def name_some(names: Iterable[str]) -> str:
    return shorten(", ".join(names), 300, placeholder=" ...")
