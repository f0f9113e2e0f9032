"""What every kind of import shares."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import IO, Any, TypeVar

from django.db.models import QuerySet

from epro.batching import batched
from epro.web.dates import shown_date
from instruments.tables import Problem, Row, Table, TableError
from instruments.tables.problems import Question, name_some

Source = str | Path | IO[bytes]
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A table in which nothing is wrong. Making one stores nothing."""

    new: int
    known: int
    """The number of rows that are stored already, and will be skipped."""
    warnings: Sequence[str]
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]
    """The new rows as they were understood, for a preview."""
    carry_out: Callable[[], object]
    """Stores all the new rows and changes, or none. It returns the record of the import, if it made one."""
    changed: int = 0
    """The number of participants whose details will change."""
    changes: Sequence[Sequence[str]] = ()
    """Each detail that will change: the participant's code, the detail, its old value and its new one."""
    left_out: Sequence[Problem] = ()
    """Why each row that the user chose to leave out is left out."""
    asked: Sequence[Question] = ()
    """The questions that the table raised, all of which have been answered."""


def check_length(table: Table, most: int) -> list[str]:
    """Refuses a table that is empty or too long, and returns its codes. Other problems wait for the full reading."""
    codes: list[str] = []
    for row in table.readable_rows():
        codes.append(table.cell(row, "code"))
        if len(codes) > most:
            raise TableError(f"The table has more than {most:,} rows. Split it, and import each part.")
    if not codes:
        list(table)
        raise TableError("The table has no rows below its header.")
    return codes


def matching(rows: QuerySet[Any, T], lookup: str, values: Sequence[object]) -> Iterator[T]:
    for batch in batched(values):
        yield from rows.filter(**{f"{lookup}__in": batch})


def is_repeat(table: Table, row: Row, first_rows: dict[str, int]) -> bool:
    """Reports a code that an earlier row has."""
    code = table.cell(row, "code")
    first = first_rows.setdefault(code, row.number)
    if code and first != row.number:
        table.report(row.number, "code", code, f"Row {first} has this code too. Keep one of them.")
        return True
    return False


def warn_of_other_columns(table: Table, used: Collection[int | None], advice: str = "") -> None:
    others = [
        table.heading(position) or f"number {position + 1} (no name)"
        for position in range(len(table.columns))
        if position not in used and position not in table.spent
    ]
    if others:
        table.warnings.append(f"These columns are not imported: {name_some(others)}. {advice}".strip())


def written(value: object) -> str:
    """A value as a preview or a message shows it. A date names its month, so that a wrong order stands out."""
    if isinstance(value, date):
        return shown_date(value)
    if isinstance(value, list):
        return "|".join(map(str, value))
    return "" if value is None else str(value)
