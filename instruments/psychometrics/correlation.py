"""Correlations between two variables, over the rows that have both."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from instruments.psychometrics.estimable import Interval, Numbers, need_rows, need_variance, paired, tied


class Correlation(NamedTuple):
    n: int
    r: float
    interval: Interval
    p: float


def pearson(first: Numbers, second: Numbers) -> Correlation:
    return _correlate(*paired(first, second), ranks=False)


def spearman(first: Numbers, second: Numbers) -> Correlation:
    """Spearman's correlation, with Bonett and Wright's (2000) interval, and p from the t distribution."""
    first, second = (stats.rankdata(tied(values)) for values in paired(first, second))
    return _correlate(first, second, ranks=True)


def _correlate(first: Numbers, second: Numbers, *, ranks: bool) -> Correlation:
    need_rows(n := len(first), 4, "rows with both values")
    for values in (first, second):
        need_variance(values, "one of the two variables")
    r = float(np.corrcoef(first, second)[0, 1])
    if abs(r) > 1 - 1e-12:
        return Correlation(n, r, (r, r), 0.0)
    margin = 1.959963984540054 * np.sqrt((1 + r * r / 2 if ranks else 1) / (n - 3))
    low, high = np.tanh(np.arctanh(r) + np.array([-margin, margin])).tolist()
    return Correlation(n, r, (low, high), float(2 * stats.t.sf(abs(r) * np.sqrt((n - 2) / (1 - r * r)), n - 2)))
