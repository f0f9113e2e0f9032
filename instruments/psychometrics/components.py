"""Principal components of the items' correlations, and their rotations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from instruments.psychometrics.estimable import (
    NotEstimable,
    Numbers,
    complete,
    need_full_rank,
    need_rows,
    need_varying_columns,
)

# Where R's varimax stops. Going further moves a loading in its third decimal, and would not match R.
_TOLERANCE = 1e-5
_MOST_STEPS = 1000


class Oblique(NamedTuple):
    pattern: Numbers
    correlations: Numbers


def correlations(items: Numbers, names: Sequence[str] = ()) -> Numbers:
    """Over complete rows, of which there must be more than items."""
    items = complete(items)
    if items.shape[1] < 2:
        raise NotEstimable("It needs at least two items.")
    need_rows(len(items), items.shape[1] + 1)
    need_varying_columns(items, names)
    return np.asarray(np.corrcoef(items, rowvar=False), dtype=float)


def eigenvalues(matrix: Numbers) -> Numbers:
    return np.maximum(np.linalg.eigvalsh(matrix)[::-1], 0).astype(float)


def kmo(matrix: Numbers) -> float:
    """The Kaiser–Meyer–Olkin measure of sampling adequacy."""
    need_full_rank(matrix, "items")
    inverse = np.linalg.inv(matrix)
    partial = inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
    shared, unique = ((np.tril(each, -1) ** 2).sum() for each in (matrix, partial))
    if shared < 1e-20:
        raise NotEstimable("The items are not correlated at all.")
    return float(shared / (shared + unique))


def bartlett(matrix: Numbers, n: int) -> tuple[float, int, float]:
    """The test of sphericity: chi-squared, degrees of freedom and p."""
    need_full_rank(matrix, "items")
    k = len(matrix)
    statistic, freedom = float(-(n - 1 - (2 * k + 5) / 6) * np.linalg.slogdet(matrix)[1]), k * (k - 1) // 2
    return statistic, freedom, float(stats.chi2.sf(statistic, freedom))


def loadings(matrix: Numbers, count: int) -> Numbers:
    if not 1 <= count <= len(matrix):
        raise NotEstimable(f"There cannot be {count} components of {len(matrix)} items.")
    need_full_rank(matrix, "items")
    values, vectors = np.linalg.eigh(matrix)
    found: Numbers = (vectors * np.sqrt(values))[:, ::-1][:, :count]
    return found * _signs(found)


def varimax(unrotated: Numbers) -> Numbers:
    """With Kaiser's normalisation. The largest component comes first, and each is mostly positive."""
    lengths = np.maximum(np.linalg.norm(unrotated, axis=1, keepdims=True), 1e-12)
    start = turned = unrotated / lengths
    reached = 0.0
    for _ in range(_MOST_STEPS):
        left, singular, right = np.linalg.svd(start.T @ (turned * (turned**2 - (turned**2).mean(axis=0))))
        turned = start @ left @ right
        if singular.sum() <= reached * (1 + _TOLERANCE):
            rotated: Numbers = turned * lengths
            return (rotated * _signs(rotated))[:, np.argsort(-(rotated**2).sum(axis=0), kind="stable")]
        reached = singular.sum()
    raise NotEstimable("The varimax rotation did not converge.")


def promax(orthogonal: Numbers) -> Oblique:
    """From varimax loadings, whose order it keeps, with the usual power of 4."""
    transform = np.linalg.lstsq(orthogonal, orthogonal * np.abs(orthogonal) ** 3)[0]
    if np.linalg.cond(transform) > 1e7:
        raise NotEstimable("The matrix is singular: the components cannot be told apart.")
    covariances = np.linalg.inv(transform.T @ transform)
    spread = np.sqrt(np.diag(covariances))
    return Oblique(orthogonal @ transform * spread, covariances / np.outer(spread, spread))


def _signs(columns: Numbers) -> Numbers:
    return np.where(columns.sum(axis=0) < 0, -1.0, 1.0)
