"""Intraclass correlations, from a matrix with a row for each patient and a column for each occasion or rater."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from instruments.psychometrics.estimable import Interval, NotEstimable, Numbers, complete, need_rows, need_variance


class Icc(NamedTuple):
    value: float
    interval: Interval
    error: float  # the standard error of measurement


def icc(ratings: Numbers, form: Literal[1, 2, 3] = 2) -> Icc:
    """Shrout and Fleiss's ICC(form, 1): 1 is one-way, 2 absolute agreement, and 3 consistency."""
    ratings = complete(ratings)
    n, k = ratings.shape
    need_rows(n, 3, "patients with every occasion")
    need_variance(ratings.mean(axis=1), "the patients' scores")
    within = ratings - ratings.mean(axis=1, keepdims=True)
    patients, occasions = k * ratings.mean(axis=1).var(ddof=1), n * ratings.mean(axis=0).var(ddof=1)
    freedom = n * (k - 1) if form == 1 else (n - 1) * (k - 1)
    residual = ((within if form == 1 else within - within.mean(axis=0)) ** 2).sum() / freedom
    drift = (occasions - residual) / n if form == 2 else 0
    value = float((patients - residual) / (patients + (k - 1) * residual + k * drift))
    error = float(np.sqrt(max(residual + drift, 0)))
    if value > 1 - 1e-12:
        return Icc(1.0, (1.0, 1.0), 0.0)
    if form == 2:  # Satterthwaite's degrees of freedom
        first, second = k * value * occasions, (n * (1 + (k - 1) * value) - k * value) * residual
        freedom = (first + second) ** 2 / (first**2 / (k - 1) + second**2 / freedom)
    ends = patients / stats.f.ppf([0.975, 0.025], n - 1, freedom)
    low, high = ((ends - residual) / (ends + (k - 1) * residual + k * drift)).tolist()
    if not low <= value <= high:
        raise NotEstimable("The patients differ too little from each other for an interval to be found.")
    return Icc(value, (low, high), error)
