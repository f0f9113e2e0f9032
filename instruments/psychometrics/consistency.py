"""Internal consistency, from a matrix with a column for each item. Only complete rows count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from instruments.psychometrics.estimable import (
    Interval,
    NotEstimable,
    Numbers,
    complete,
    need_rows,
    need_variance,
    need_varying_columns,
)


class Consistency(NamedTuple):
    """A scale's consistency. An item's figure is None where the others sum to a constant, or only one would be left."""

    n: int
    alpha: float
    interval: Interval
    item_total: list[float | None]
    alpha_if_dropped: list[float | None]
    correlations: Numbers


def consistency(items: Numbers, names: Sequence[str] = ()) -> Consistency:
    """Cronbach's alpha with Feldt's interval, and each item against the sum of the others."""
    items = complete(items)
    n, k = items.shape
    if k < 2:
        raise NotEstimable("A scale needs at least two items.")
    need_rows(n, 3)
    need_varying_columns(items, names)
    need_variance(items.sum(axis=1), "the sum of the items")
    covariances = np.cov(items, rowvar=False)
    own, total = np.diag(covariances), covariances.sum()
    alpha = min(1.0, float(k / (k - 1) * (1 - own.sum() / total)))
    high, low = 1 - (1 - alpha) * special.fdtri(n - 1, (n - 1) * (k - 1), [0.025, 0.975])

    item_total: list[float | None] = []
    dropped: list[float | None] = []
    for variance, with_rest in zip(own, covariances.sum(axis=0) - own, strict=True):
        rest = total - variance - 2 * with_rest
        flat = rest <= 1e-12 * own.sum()
        item_total.append(None if flat else float(np.clip(with_rest / np.sqrt(variance * rest), -1, 1)))
        dropped.append(None if flat or k < 3 else float((k - 1) / (k - 2) * (1 - (own.sum() - variance) / rest)))
    correlations = np.clip(covariances / np.sqrt(np.outer(own, own)), -1, 1)
    return Consistency(n, alpha, (float(low), float(high)), item_total, dropped, correlations)


def compare_alphas(first: Consistency, second: Consistency) -> float:
    """Feldt's two-sided p for alphas from independent samples, with the degrees of freedom of Feldt and Kim (2006)."""
    if max(first.alpha, second.alpha) > 1 - 1e-9:
        raise NotEstimable("An alpha of 1 cannot be compared.")
    top, bottom = ((each.n - 1) * (len(each.item_total) - 1) / (len(each.item_total) + 1) for each in (first, second))
    below = float(special.fdtr(top, bottom, (1 - first.alpha) / (1 - second.alpha)))
    return 2 * min(below, 1 - below)
