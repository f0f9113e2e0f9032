"""Making tables. A figure that cannot be had becomes a reason, in its cell, its row or its table."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from instruments.psychometrics.estimable import Interval, NotEstimable
from instruments.psychometrics.report import Cell, Figure, Table

Row = Sequence[Cell | str]
Figures = Callable[..., Row]
Blocks = Iterator[Table | Figure]

BLANK = Cell()
SCORED = "Patients with the score. It follows the instrument's own rules for missing and skipped answers."
COMPLETE = (
    "Patients with a value for every item of the scale. Nothing is imputed; those who skipped an item by the "
    "questionnaire's logic, or whose score is a fixed value, are left out."
)
_TOO_FEW = "There are too few values, or they do not vary."
_SUBJECTS = {"Score", "Scale", "Part", "Item", "Measure"}
_MATRIX_COLUMNS = 15


def number(
    value: float | None,
    decimals: int = 2,
    interval: Interval | None = None,
    *,
    kind: Literal["number", "percent", "p"] = "number",
) -> Cell:
    if value is None or not all(map(math.isfinite, (value, *(interval or ())))):
        return Cell(None, kind, reason=_TOO_FEW)
    return Cell(float(value), kind, decimals, interval and (float(interval[0]), float(interval[1])))


def count(value: Any) -> Cell:
    return Cell(int(value), "count")


def percent(value: float | None) -> Cell:
    return number(value, 1, kind="percent")


def share(part: Any, whole: Any) -> Cell:
    return percent(100 * int(part) / int(whole)) if whole else BLANK


def p_value(value: float) -> Cell:
    return number(value, 3, kind="p")


def published(value: float | None, decimals: int = 2) -> Cell:
    return BLANK if value is None else number(value, decimals)


def flag(cell: Cell, criterion: str, *, under: float = -math.inf, over: float = math.inf) -> Cell:
    if not isinstance(cell.value, float) or under - 1e-12 <= cell.value <= over + 1e-12:
        return cell
    # 0.396 shown as 0.40 would seem to meet a criterion of 0.40.
    seems_to_pass = bool(under <= round(cell.value, cell.decimals) <= over)
    return replace(cell, flag=criterion, decimals=cell.decimals + seems_to_pass)


def attempt(width: int, cells: Figures, *arguments: Any) -> Row:
    """A row's `width` cells; or the reason that there are none, and blanks."""
    try:
        return cells(*arguments)
    except NotEstimable as error:
        return [Cell(reason=str(error)), *[BLANK] * (width - 1)]


def attempt_rows(lead: Row, rows: Callable[[], Iterable[Row]]) -> list[Row]:
    """The rows; or one, of `lead` and the reason that there are none."""
    try:
        return list(rows())
    except NotEstimable as error:
        return [[*lead, Cell(reason=str(error))]]


def table(
    name: str,
    title: str,
    headings: Sequence[str],
    rows: Iterable[Row],
    *,
    n: int,
    missing: str,
    method: str = "",
    notes: Iterable[str] = (),
) -> Table:
    """A table of these rows.

    Pass `rows` as a generator, so that what it raises is caught here. Columns that are all blank are left out.
    """
    empty = Table(id=name, title=title, headings=tuple(headings), rows=(), n=int(n), missing=missing)
    try:
        made = [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    except NotEstimable as error:
        return replace(empty, reason=str(error))
    except np.linalg.LinAlgError:
        return replace(empty, reason="The matrix is singular.")
    made = [row + [BLANK] * (len(headings) - len(row)) for row in made]
    figures = [cell for row in made for cell in row if cell.value is not None and cell.kind not in {"text", "count"}]
    reasons = dict.fromkeys(cell.reason for row in made for cell in row if cell.reason)
    if not made or not n or (reasons and not figures):
        return replace(empty, reason=" ".join(reasons) if n and reasons else "There are no rows to analyse.")
    if headings[0] in _SUBJECTS and "n" in headings[:3] and headings[1] not in {"Group", "Form"}:
        # Each row is a different view of the same patients, so the table's n is its fullest row's.
        sizes = (row[headings.index("n")].value for row in made)
        empty = replace(empty, n=max((size for size in sizes if isinstance(size, int)), default=n))
    filled = [at for at in range(len(headings)) if any(row[at].text for row in made)]
    return replace(
        empty,
        headings=tuple(headings[at] for at in filled),
        rows=tuple(tuple(row[at] for at in filled) for row in made),
        notes=tuple(dict.fromkeys(filter(None, notes))),
        method=method,
    )


def not_estimable(name: str, title: str, error: NotEstimable, *, n: int, missing: str) -> Table:
    return Table(id=name, title=title, headings=(), rows=(), n=int(n), missing=missing, reason=str(error))


def triangle(
    name: str, title: str, labels: Sequence[str], heads: Sequence[str], cell: Callable[[int, int], Cell], **about: Any
) -> Iterator[Table]:
    """The lower half of a symmetric matrix, in as many tables as keep it to the width of a page."""
    for start in range(0, len(labels) - 1, _MATRIX_COLUMNS):
        stop = min(start + _MATRIX_COLUMNS, len(labels) - 1)
        rows: Iterator[Row] = (
            [labels[row], *(cell(row, column) for column in range(start, min(row, stop)))]
            for row in range(start + (labels[0] == heads[0] or start > 0), len(labels))
        )
        suffix, continued = (f".{start + 1}", " (continued)") if start else ("", "")
        yield table(name + suffix, title + continued, ["", *heads[start:stop]], rows, **about)
