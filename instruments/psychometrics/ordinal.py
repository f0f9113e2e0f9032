"""Ordinal logistic regression (proportional odds).

Newton's method on exact derivatives: statsmodels differentiates numerically, which takes minutes on a large study.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from instruments.psychometrics.estimable import NotEstimable, Numbers, Places, complete, need_rows, need_variance
from instruments.psychometrics.regression import Coefficient, standard_scores

_MOST_STEPS = 25
_ROWS_PER_PARAMETER = 5


class Ordinal(NamedTuple):
    """An ordinal fit, with Wald's intervals. A positive coefficient is a log odds ratio favouring a higher category."""

    n: int
    coefficients: list[Coefficient]
    deviance: float


def ordinal(outcome: Numbers, predictors: Numbers) -> Ordinal:
    """Fits an ordinal regression. The categories are the values that `outcome` takes, in order."""
    rows = complete(np.column_stack([outcome, predictors]))
    _, category, counts = np.unique(rows[:, 0], return_inverse=True, return_counts=True)
    cuts = len(counts) - 1
    need_rows(len(rows), _ROWS_PER_PARAMETER * (max(cuts, 1) + rows.shape[1] - 1))
    need_variance(rows[:, 0], "the outcome")
    scaled, spread = standard_scores(rows[:, 1:])
    model = _Model(category, cuts, scaled)

    estimate = np.concatenate([special.logit(counts.cumsum()[:-1] / len(rows)), np.zeros(len(spread))])
    for _ in range(_MOST_STEPS):
        gradient, information = model.derivatives(estimate)
        if not np.isfinite(information).all() or np.linalg.cond(information) > 1e10:
            break
        step = np.linalg.solve(information, gradient)
        if np.abs(step).max() < 1e-7:
            errors = np.sqrt(np.diag(np.linalg.inv(information)))[cuts:]
            found = [*map(_wald, (estimate[cuts:] / spread).tolist(), (errors / spread).tolist())]
            return Ordinal(len(rows), found, model.deviance(estimate))
        worst = model.deviance(estimate) * (1 + 1e-10)
        while np.abs(step).max() > 1e-12 and not model.deviance(estimate + step) <= worst:
            step /= 2
        estimate += step
    raise NotEstimable("The fit did not converge, as happens when a predictor separates the categories.")


class _Model:
    """The likelihood: a row's chance is the logistic function at its category's upper edge, minus that at its lower."""

    def __init__(self, category: Places, cuts: int, predictors: Numbers) -> None:
        self.upper, self.lower = (
            np.column_stack([category[:, None] == np.arange(cuts) + shift, -predictors]) for shift in (0, 1)
        )
        self.top, self.bottom = category == cuts, category == 0

    def _edges(self, estimate: Numbers) -> tuple[Numbers, Numbers]:
        high, low = special.expit(self.upper @ estimate), special.expit(self.lower @ estimate)
        return np.where(self.top, 1, high), np.where(self.bottom, 0, low)

    def deviance(self, estimate: Numbers) -> float:
        high, low = self._edges(estimate)
        return float(-2 * np.log(high - low).sum()) if (high > low).all() else np.inf

    def derivatives(self, estimate: Numbers) -> tuple[Numbers, Numbers]:
        high, low = self._edges(estimate)
        above, below = high * (1 - high) / (high - low), low * (1 - low) / (high - low)
        scores = self.upper * above[:, None] - self.lower * below[:, None]
        bend = (self.upper.T * (above * (1 - 2 * high))) @ self.upper
        bend -= (self.lower.T * (below * (1 - 2 * low))) @ self.lower
        return scores.sum(axis=0), scores.T @ scores - bend


def _wald(value: float, error: float) -> Coefficient:
    margin = float(special.ndtri(0.975)) * error
    return Coefficient(value, (value - margin, value + margin), float(2 * special.ndtr(-abs(value / error))))
