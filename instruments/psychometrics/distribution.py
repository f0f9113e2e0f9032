"""Describing one variable. Rows with no value are left out."""

from typing import NamedTuple

import numpy as np

from instruments.psychometrics.estimable import Mask, NotEstimable, Numbers, present, varies

_MOST_BARS = 30


class Description(NamedTuple):
    """A variable's summary, whose figures are None where there are too few values.

    The skew is the adjusted G1; quartiles are interpolated (R's type 7).
    """

    n: int
    mean: float | None = None
    sd: float | None = None
    skew: float | None = None
    least: float | None = None
    lower_quartile: float | None = None
    median: float | None = None
    upper_quartile: float | None = None
    most: float | None = None


def describe(values: Numbers) -> Description:
    values = present(values)
    if not (n := len(values)):
        return Description(0)
    mean, sd, skew = float(values.mean()), 0.0 if n > 1 else None, None
    if varies(values):
        sd = float(values.std(ddof=1))
        if n > 2:
            skew = float((((values - mean) / sd) ** 3).sum() * n / ((n - 1) * (n - 2)))
    return Description(n, mean, sd, skew, *np.quantile(values, [0, 0.25, 0.5, 0.75, 1]).tolist())


def percent_at(values: Numbers, end: float | None) -> float | None:
    """The percentage of values at the floor or the ceiling. It is None for no values, or no such end."""
    values = present(values)
    if end is None or not len(values):
        return None
    return 100 * int(np.isclose(values, end, rtol=1e-12, atol=1e-9).sum()) / len(values)


def weighted_percent(holds: Mask, weights: Numbers) -> float:
    if (weights < 0).any():
        raise NotEstimable("Some weights are negative.")
    if not np.nansum(weights) > 0:
        raise NotEstimable("No row has a weight above zero.")
    return float(100 * np.nansum(weights[holds]) / np.nansum(weights))


def histogram(values: Numbers, least: float | None, most: float | None) -> tuple[Numbers, Numbers, float]:
    """The bars' centres, their counts and their width. Whole-number scores get bars of whole widths."""
    values = present(values)
    low = float(values.min() if least is None else min(least, values.min()))
    high = float(values.max() if most is None else max(most, values.max()))
    if (values == np.round(values)).all() and high - low != 100:
        width = float(np.ceil((high - low + 1) / _MOST_BARS))
        edges = low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1)
    else:
        edges = np.linspace(low, high if high > low else low + 1, 11)
    counts, _ = np.histogram(values, edges)
    return (edges[:-1] + edges[1:]) / 2, counts.astype(float), float(edges[1] - edges[0])
