"""What every statistic asks of its data. In an array, NaN stands for no value."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Places = NDArray[np.intp]
Mask = NDArray[np.bool_]
Interval = tuple[float, float]


class NotEstimable(Exception):
    """The data cannot support this statistic. The message is a sentence that says why."""


def present(values: Numbers) -> Numbers:
    return values[~np.isnan(values)]


def complete(matrix: Numbers) -> Numbers:
    """The rows with every value."""
    return np.compress(~np.isnan(matrix).any(axis=1), matrix, axis=0)


def paired(first: Numbers, second: Numbers) -> tuple[Numbers, Numbers]:
    both = ~(np.isnan(first) | np.isnan(second))
    return first[both], second[both]


def need_rows(count: int, least: int, what: str = "complete rows") -> None:
    if count < least:
        raise NotEstimable(f"Too few {what}: {count:,}, where at least {least:,} are needed.")


def varies(values: Numbers) -> bool:
    """Whether the values vary by more than the error of floating-point arithmetic."""
    return bool(len(values) and np.ptp(values) > 1e-10 * max(1.0, float(np.abs(values).max())))


def need_variance(values: Numbers, what: str) -> None:
    if not varies(values):
        raise NotEstimable(f"There is no variance in {what}.")


def need_varying_columns(matrix: Numbers, names: Sequence[str] = ()) -> None:
    if flat := [name_of(names, at) for at, column in enumerate(matrix.T) if not varies(column)]:
        raise NotEstimable(f"There is no variance in {', '.join(flat)}.")


def need_full_rank(correlations: Numbers, what: str) -> None:
    if np.linalg.eigvalsh(correlations)[0] < 1e-9:
        raise NotEstimable(f"The matrix is singular: one of the {what} is fully determined by the others.")


def name_of(names: Sequence[str], place: int) -> str:
    return names[place] if names else f"column {place + 1}"


def tied(values: Numbers) -> Numbers:
    """The values rounded for ranking, so that those which differ only by floating-point error become equal."""
    return np.round(values, 9)
