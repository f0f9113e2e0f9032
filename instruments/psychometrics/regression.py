"""Linear regression, on the rows that have every value."""

from typing import NamedTuple

import numpy as np
from statsmodels.regression.linear_model import OLS

from instruments.psychometrics.estimable import (
    Interval,
    NotEstimable,
    Numbers,
    complete,
    need_full_rank,
    need_rows,
    need_variance,
)


class Coefficient(NamedTuple):
    value: float
    interval: Interval
    p: float


class Linear(NamedTuple):
    """A linear fit. `coefficients` and `standardised` are the predictors', in order, without the intercept."""

    n: int
    coefficients: list[Coefficient]
    standardised: list[float]
    adjusted_r2: float


def linear(outcome: Numbers, predictors: Numbers) -> Linear:
    rows = complete(np.column_stack([outcome, predictors]))
    need_rows(len(rows), rows.shape[1] + 2)
    need_variance(rows[:, 0], "the outcome")
    scaled, spread = standard_scores(rows[:, 1:])
    fit = OLS(rows[:, 0], np.column_stack([scaled, np.ones(len(rows))])).fit()
    if fit.rsquared > 1 - 1e-12:
        raise NotEstimable("The outcome is fully determined by the predictors.")
    coefficients = [
        Coefficient(float(value / sd), (float(low / sd), float(high / sd)), float(p))
        for sd, value, (low, high), p in zip(spread, fit.params, fit.conf_int(), fit.pvalues, strict=False)
    ]
    return Linear(len(rows), coefficients, (fit.params[:-1] / rows[:, 0].std(ddof=1)).tolist(), float(fit.rsquared_adj))


def standard_scores(predictors: Numbers) -> tuple[Numbers, Numbers]:
    """Complete predictors in units of their SD, which keeps a fit accurate whatever their units; and those SDs."""
    for column in predictors.T:
        need_variance(column, "one of the predictors, such as a category that nobody is in")
    spread = predictors.std(axis=0, ddof=1)
    scaled = (predictors - predictors.mean(axis=0)) / spread
    need_full_rank(scaled.T @ scaled / (len(scaled) - 1), "predictors")
    return scaled, spread
