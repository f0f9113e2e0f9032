"""Samejima's graded response model, by marginal maximum likelihood with a standard normal trait."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special

from instruments.psychometrics.estimable import NotEstimable, Numbers, need_rows

_NODES = np.linspace(-6, 6, 61)
_LOG_PRIOR = special.log_softmax(-(_NODES**2) / 2)
_STEEPEST = 10.0  # beyond this an item is a step, and the nodes are too far apart to measure it
_BLOCK = 2048  # patterns at a time, to stay in the processor's cache


class GradedItem(NamedTuple):
    """A fitted item. The chance of answering above category k is logistic(slope × trait + intercepts[k])."""

    slope: float
    intercepts: Numbers
    slope_error: float = 0.0

    @property
    def thresholds(self) -> Numbers:
        return -self.intercepts / self.slope

    def above(self, trait: Numbers) -> Numbers:
        """The chance of each category or a higher one, and a last row of zeros."""
        return np.asarray(special.expit(self.slope * trait + np.r_[np.inf, self.intercepts, -np.inf][:, None]))

    def curves(self, trait: Numbers) -> Numbers:
        """A row of probabilities for each category."""
        return -np.diff(self.above(trait), axis=0)

    def information(self, trait: Numbers) -> Numbers:
        above = self.above(trait)
        return np.asarray(self.slope**2 * (self.curves(trait) * (1 - above[:-1] - above[1:]) ** 2).sum(axis=0))


class Graded(NamedTuple):
    n: int
    items: list[GradedItem]


def graded(answers: Numbers, categories: Sequence[Sequence[float]], names: Sequence[str] = ()) -> Graded:
    """Fits the model.

    `categories` are each item's possible values, in order. A row counts for the items that it answered.
    """
    if answers.shape[1] < 3:
        raise NotEstimable("The model needs at least three items.")
    answers = answers[~np.isnan(answers).all(axis=1)]
    need_rows(len(answers), max(50, sum(map(len, categories))), "rows")
    names = names or [f"column {place + 1}" for place in range(len(categories))]
    _need_every_category(answers, categories, names)
    model = _Model(answers, categories)
    steep = (-_STEEPEST, _STEEPEST)
    bounds = [each for size in model.sizes for each in [steep, (-60, 60), *[(-15, 4)] * (size - 2)]]
    options = {"maxiter": 500, "maxcor": 40, "ftol": 1e-14, "gtol": 1e-6}
    fit = optimize.minimize(model.cost, model.start(), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    slopes = fit.x[model.first]
    if runaway := [name for name, slope in zip(names, slopes, strict=True) if abs(slope) > _STEEPEST - 1e-3]:
        raise NotEstimable(f"The fit did not converge: the slope of {', '.join(runaway)} grows without limit.")
    if not np.abs(fit.jac).max() < 1e-4:
        raise NotEstimable("The fit did not converge.")

    curvature = np.array([(model.cost(fit.x + step)[1] - fit.jac) / 1e-6 for step in 1e-6 * np.eye(len(fit.x))])
    curvature = (curvature + curvature.T) * len(answers) / 2
    if np.linalg.eigvalsh(curvature)[0] < 1e-3:
        raise NotEstimable("The matrix is singular: these answers do not settle the slopes.")
    errors = np.sqrt(np.diag(np.linalg.inv(curvature)))[model.first]
    direction = -1 if slopes.sum() < 0 else 1
    items = [
        GradedItem(direction * item.slope, item.intercepts, float(error))
        for item, error in zip(model.items(fit.x), errors, strict=True)
    ]
    return Graded(len(answers), items)


def _need_every_category(answers: Numbers, categories: Sequence[Sequence[float]], names: Sequence[str]) -> None:
    empty = []
    for name, column, values in zip(names, answers.T, categories, strict=True):
        if len(unused := np.setdiff1d(values, column)) >= len(values) - 1:
            raise NotEstimable(f"There is no variance in {name}.")
        if len(unused):
            empty.append(f"{name} ({', '.join(f'{value:g}' for value in unused)})")
    if empty:
        raise NotEstimable(f"A category is empty. Nobody gave an answer with these values: {'; '.join(empty)}.")


class _Model:
    """The likelihood of the graded response model.

    An item's parameters are its slope, its first intercept, and the log of each gap to the next. So the intercepts stay
    in order. It has as many parameters as categories, and one index serves both.
    """

    def __init__(self, answers: Numbers, categories: Sequence[Sequence[float]]) -> None:
        self.sizes = [*map(len, categories)]
        self.first = np.cumsum([0, *self.sizes[:-1]])
        places = np.column_stack([*map(np.searchsorted, categories, answers.T)]) + self.first
        patterns, counts = np.unique(np.where(np.isnan(answers), -1, places), axis=0, return_counts=True)
        row, column = np.nonzero(patterns >= 0)
        shape = len(patterns), sum(self.sizes)
        chosen = sparse.csr_array((np.ones(len(row)), (row, patterns[row, column])), shape=shape)
        shares = counts / len(answers)
        self.totals = chosen.T @ shares
        self.blocks = [(chosen[at : at + _BLOCK], shares[at : at + _BLOCK]) for at in range(0, len(shares), _BLOCK)]

    def start(self) -> Numbers:
        values: list[float] = []
        for shares in np.split(self.totals, self.first[1:]):
            intercepts = 1.4 * special.logit(1 - shares.cumsum()[:-1] / shares.sum())
            values += [1.5, intercepts[0], *np.log(-np.diff(intercepts))]
        return np.array(values)

    def items(self, values: Numbers) -> list[GradedItem]:
        return [
            GradedItem(float(own[0]), own[1] - np.r_[0, np.exp(own[2:]).cumsum()])
            for own in np.split(values, self.first[1:])
        ]

    def cost(self, values: Numbers) -> tuple[float, Numbers]:
        """Minus the mean log-likelihood, and its gradient."""
        items = self.items(values)
        logs = np.vstack([_log_curves(item) for item in items])
        expected, likelihood = np.zeros_like(logs), 0.0
        for chosen, shares in self.blocks:
            joint = chosen @ logs + _LOG_PRIOR
            peak = joint.max(axis=1)
            joint = np.exp(joint - peak[:, None])
            total = joint.sum(axis=1)
            likelihood += float((shares * (np.log(total) + peak)).sum())
            expected += chosen.T @ (joint * (shares / total)[:, None])
        return -likelihood, -np.concatenate([*map(_gradient, items, np.split(expected, self.first[1:]))])


def _log_curves(item: GradedItem) -> Numbers:
    """Each category's log chance: a difference of two logistics, taken as a product to stay accurate in the tails."""
    edges = np.r_[np.inf, item.intercepts, -np.inf][:, None]
    logits = item.slope * _NODES + edges
    gaps = np.log(-np.expm1(np.diff(edges, axis=0)))
    return np.asarray(special.log_expit(logits[:-1]) + special.log_expit(-logits[1:]) + gaps)


def _gradient(item: GradedItem, expected: Numbers) -> Numbers:
    """The gradient for one item's parameters. `expected` is the share of patients in each category at each node."""
    above, gaps = item.above(_NODES)[1:-1], -np.diff(item.intercepts)
    by_logit = expected[1:] * (1 - above) - expected[:-1] * above
    from_here = by_logit.sum(axis=1)[::-1].cumsum()[::-1]
    by_gap = expected[1:-1].sum(axis=1) / np.expm1(gaps) - from_here[1:]
    return np.concatenate([[by_logit.sum(axis=0) @ _NODES, from_here[0]], by_gap * gaps])
