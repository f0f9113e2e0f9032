"""The middle of a group's scores, and how far to trust it."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple


class Average(NamedTuple):
    value: float
    interval: tuple[float, float] | None = None
    """The interval around the average. It is None for a single score, which has no spread."""


def mean_of(values: Sequence[float]) -> Average:
    """The mean, with its 95% confidence interval from Student's t."""
    mean, n = statistics.fmean(values), len(values)
    if n == 1:
        return Average(mean)
    from scipy.special import stdtrit  # slow to import, and only this page needs it

    # Several times quicker than `statistics.stdev`, and like it the same in whatever order the values come.
    variance = math.fsum((value - mean) ** 2 for value in values) / (n - 1)
    margin = float(stdtrit(n - 1, 0.975)) * math.sqrt(variance / n)
    return Average(mean, (mean - margin, mean + margin))


def median_of(values: Sequence[float]) -> Average:
    """The median, with the lower and upper quartiles, interpolated as R and Excel do by default."""
    if len(values) == 1:
        return Average(values[0])
    lower, median, upper = statistics.quantiles(values, n=4, method="inclusive")
    return Average(median, (lower, upper))
