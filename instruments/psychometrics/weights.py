"""Deriving a formula's weights from data: a regression for each attribute, then the mean of their coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from instruments.psychometrics.estimable import Interval, NotEstimable, Numbers
from instruments.psychometrics.regression import linear


class Weight(NamedTuple):
    mean_coefficient: float
    share: float
    interval: Interval


def derive_weights(attributes: Sequence[tuple[Numbers, Numbers]]) -> list[Weight]:
    """A formula's weights, derived from the data.

    Each attribute is an outcome and its predictors, with the same patients row for row. The shares sum to 1. The
    intervals are by the delta method, from a sandwich variance that allows for one patient's many answers.
    """
    slopes = np.array([[each.value for each in linear(*pair).coefficients] for pair in attributes])
    influence = np.mean([_influence(*pair, own) for pair, own in zip(attributes, slopes, strict=True)], axis=0)
    means, z = slopes.mean(axis=0), special.ndtri(0.975)
    total, on_total = means.sum(), influence.sum(axis=1)
    if total <= z * np.linalg.norm(on_total):
        raise NotEstimable("The coefficients' sum is not clearly above zero, so their shares of it mean nothing.")
    shares = means / total
    margins = z * np.linalg.norm(influence - np.outer(on_total, shares), axis=0) / total
    return [
        Weight(mean, share, (share - margin, share + margin))
        for mean, share, margin in zip(means.tolist(), shares.tolist(), margins.tolist(), strict=True)
    ]


def _influence(outcome: Numbers, predictors: Numbers, slopes: Numbers) -> Numbers:
    """How far each row moves each slope."""
    rows = ~(np.isnan(outcome) | np.isnan(predictors).any(axis=1))
    centred = predictors[rows] - predictors[rows].mean(axis=0)
    residuals = outcome[rows] - outcome[rows].mean() - centred @ slopes
    influence = np.zeros_like(predictors)
    influence[rows] = (centred * residuals[:, None]) @ np.linalg.inv(centred.T @ centred)
    return influence
