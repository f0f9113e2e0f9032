"""Principal components of the items' correlations, and their rotations."""

from collections.abc import Sequence
from itertools import combinations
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

_MOST_SWEEPS = 1000


class Oblique(NamedTuple):
    pattern: Numbers
    correlations: Numbers


def correlations(items: Numbers, names: Sequence[str] = ()) -> Numbers:
    """The items' correlations over complete rows, of which there must be more than items."""
    items = complete(items)
    if items.shape[1] < 2:
        raise NotEstimable("It needs at least two items.")
    need_rows(len(items), items.shape[1] + 1)
    need_varying_columns(items, names)
    return np.asarray(np.corrcoef(items, rowvar=False), dtype=float)


def eigenvalues(matrix: Numbers) -> Numbers:
    return np.asarray(np.maximum(np.linalg.eigvalsh(matrix)[::-1], 0))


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
    """The varimax rotation, with Kaiser's normalisation. The largest component is first; each is mostly positive."""
    lengths = np.maximum(np.linalg.norm(unrotated, axis=1, keepdims=True), 1e-12)
    turned = unrotated / lengths
    for _ in range(_MOST_SWEEPS):
        largest = 0.0
        for first, second in combinations(range(turned.shape[1]), 2):
            # With a pair of components as complex numbers, Kaiser's best angle has a closed form.
            plane = turned[:, first] + 1j * turned[:, second]
            pull = (plane**4).mean() - (plane**2).mean() ** 2
            angle = float(np.angle(pull)) / 4 if abs(pull) > 1e-12 else 0.0
            plane *= np.exp(-1j * angle)
            turned[:, first], turned[:, second], largest = plane.real, plane.imag, max(largest, abs(angle))
        if largest < 1e-9:
            rotated: Numbers = turned * lengths
            return (rotated * _signs(rotated))[:, np.argsort(-(rotated**2).sum(axis=0), kind="stable")]
    raise NotEstimable("The varimax rotation did not converge.")


def promax(orthogonal: Numbers) -> Oblique:
    """The promax rotation of varimax loadings, whose order it keeps, with the usual power of 4."""
    transform = np.linalg.lstsq(orthogonal, orthogonal * np.abs(orthogonal) ** 3)[0]
    if np.linalg.cond(transform) > 1e7:
        raise NotEstimable("The matrix is singular: the components cannot be told apart.")
    covariances = np.linalg.inv(transform.T @ transform)
    spread = np.sqrt(np.diag(covariances))
    return Oblique(orthogonal @ transform * spread, covariances / np.outer(spread, spread))


def _signs(columns: Numbers) -> Numbers:
    return np.where(columns.sum(axis=0) < 0, -1.0, 1.0)
