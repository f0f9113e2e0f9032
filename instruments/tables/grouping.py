"""Problems gathered by kind, so that the same mistake in 300 rows is one line."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from instruments.tables.problems import Problem, name_rows, quote

_VALUES_NAMED = 6


@dataclass(frozen=True, slots=True)
class ProblemGroup:
    column: str
    message: str
    values: tuple[tuple[str, int], ...]
    """Each distinct value with the number of cells that hold it, the commonest first."""
    rows: tuple[int, ...]

    @property
    def where(self) -> str:
        """The rows in words: "rows 2-301, 305"."""
        return name_rows(self.rows)

    @property
    def what(self) -> str:
        """The commonest values in words: "'F' (160), 'M' (140)"."""
        named = [f"{quote(value)} ({count:,})" for value, count in self.values[:_VALUES_NAMED]]
        others = len(self.values) - len(named)
        return ", ".join(named) + (f" and {others:,} more" if others else "")

    def __str__(self) -> str:
        if len(self.rows) <= 1 and len(self.values) <= 1:
            value = self.values[0][0] if self.values else ""
            return str(Problem(next(iter(self.rows), None), self.column, value, self.message))
        place = [self.where, self.column and f"column {self.column}"]
        place.append(self.what and f"{'value' if len(self.values) == 1 else 'values'} {self.what}")
        return f"{', '.join(filter(None, place))}: {self.message}"


def problems_by_kind(problems: Iterable[Problem]) -> list[list[Problem]]:
    """The problems that share a column and a message, in the order in which each kind first came."""
    kinds: dict[tuple[str, str], list[Problem]] = {}
    for problem in problems:
        kinds.setdefault((problem.column, problem.message), []).append(problem)
    return list(kinds.values())


def group_problems(problems: Iterable[Problem]) -> list[ProblemGroup]:
    return [
        ProblemGroup(
            kind[0].column,
            kind[0].message,
            tuple(Counter(each.value for each in kind if each.value).most_common()),
            tuple(sorted({each.row for each in kind if each.row})),
        )
        for kind in problems_by_kind(problems)
    ]
