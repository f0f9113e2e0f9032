"""Rows that clash with another row, or with what is stored."""

from collections import defaultdict
from collections.abc import Hashable

from instruments.tables import Problem, Row, Table

_IN_DETAIL = 5


class Clashes:
    """Reports a few clashes of a kind in detail, and many in the same words, which then make one line.

    With `both`, two rows that differ are both reported, so that leaving bad rows out does not choose between them.
    """

    def __init__(self, table: Table, *, both: bool = False) -> None:
        self._table, self._both = table, both
        self._first: dict[Hashable, tuple[int, int]] = {}
        self._kinds: dict[tuple[str, str], list[Problem]] = defaultdict(list)

    def add(self, row: int, column: str, value: str, in_detail: str, in_general: str) -> None:
        self._kinds[column, in_general].append(Problem(row, column, value, in_detail))

    def is_repeat(self, row: Row, key: Hashable, what: str = "this code") -> bool:
        code, content = self._table.cell(row, "code"), hash(tuple(row.cells))
        first, first_content = self._first.setdefault(key, (row.number, content))
        if not code or first == row.number:
            return False
        pairs = [(row.number, first), (first, row.number)]
        for one, other in pairs if self._both and content != first_content else pairs[:1]:
            self.add(
                one, "code", code, *(f"{who} has {what} too. Keep one." for who in (f"Row {other}", "Another row"))
            )
        return True

    def report(self) -> None:
        for (_, in_general), problems in self._kinds.items():
            for each in problems:
                message = each.message if len(problems) <= _IN_DETAIL else in_general
                self._table.report(each.row, each.column, each.value, message)
