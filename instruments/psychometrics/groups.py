"""Comparing independent groups. Each is an array with no missing values, or its summary."""

import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from instruments.psychometrics.estimable import Interval, NotEstimable, Numbers, need_variance, tied, varies


class Summary(NamedTuple):
    n: int
    mean: float
    sd: float


class Outcome(NamedTuple):
    statistic: float
    p: float


class Anova(NamedTuple):
    f: float
    p: float
    between: int
    within: int
    mean_square: float


class Difference(NamedTuple):
    """The difference between two groups' means: the second minus the first."""

    difference: float
    interval: Interval
    t: float
    p: float


def summarise(values: Numbers) -> Summary:
    _need_groups([len(values)] * 2)
    return Summary(len(values), float(values.mean()), float(values.std(ddof=1)) if varies(values) else 0.0)


def anova(groups: Sequence[Summary]) -> Anova:
    _need_groups([group.n for group in groups])
    n, mean, sd = np.array(groups, dtype=float).T
    if not sd.any():
        raise NotEstimable("There is no variance within the groups.")
    between, within = len(groups) - 1, int(n.sum()) - len(groups)
    mean_square = float(((n - 1) * sd**2).sum() / within)
    f = float((n * (mean - np.average(mean, weights=n)) ** 2).sum() / between / mean_square)
    return Anova(f, float(stats.f.sf(f, between, within)), between, within, mean_square)


def t_test(first: Summary, second: Summary) -> Difference:
    """Student's t test, with the pooled variance."""
    pooled = anova([first, second])
    difference, error = second.mean - first.mean, (pooled.mean_square * (1 / first.n + 1 / second.n)) ** 0.5
    margin = float(stats.t.ppf(0.975, pooled.within)) * error
    return Difference(difference, (difference - margin, difference + margin), difference / error, pooled.p)


def tukey(groups: Sequence[Summary], *, only_significant: bool = False) -> dict[tuple[int, int], Difference]:
    """Every pair's difference by the Tukey–Kramer method: the intervals and p values allow for their number."""
    pooled, found = anova(groups), {}
    with warnings.catch_warnings(action="ignore"):  # the integral warns of rounding when p is all but 0 or 1
        spread = stats.studentized_range(len(groups), pooled.within)
        critical = float(spread.ppf(0.95)) / 2**0.5
        for (at, first), (to, second) in combinations(enumerate(groups), 2):
            difference, error = second.mean - first.mean, (pooled.mean_square * (1 / first.n + 1 / second.n)) ** 0.5
            if only_significant and abs(difference) <= critical * error:
                continue
            interval = difference - critical * error, difference + critical * error
            p = float(np.clip(spread.sf(abs(difference) / error * 2**0.5), 0, 1))
            found[at, to] = Difference(difference, interval, difference / error, p)
    return found


def mann_whitney(first: Numbers, second: Numbers) -> Outcome:
    """The first group's U and its p: exact for small groups without ties, else corrected for ties and continuity."""
    first, second = _ranked_groups([first, second])
    exact = max(len(first), len(second)) < 50 and len({*first, *second}) == len(first) + len(second)
    found = stats.mannwhitneyu(first, second, method="exact" if exact else "asymptotic")
    return Outcome(float(found.statistic), float(found.pvalue))


def kruskal_wallis(groups: Sequence[Numbers]) -> Outcome:
    found = stats.kruskal(*_ranked_groups(groups))
    return Outcome(max(0.0, float(found.statistic)), float(found.pvalue) if found.statistic > 0 else 1.0)


def levene(groups: Sequence[Numbers]) -> Anova:
    """Whether the variances differ: an ANOVA of the distances from each group's median."""
    _need_groups([len(group) for group in groups])
    return anova([summarise(np.abs(group - np.median(group))) for group in groups])


def independence(counts: Numbers) -> float:
    """The p of Pearson's chi-squared; or of Fisher's exact test, for a two-by-two table with small counts."""
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        raise NotEstimable("Everyone is in one category or one group.")
    found = stats.chi2_contingency(counts, correction=False)
    if counts.shape == (2, 2) and found.expected_freq.min() < 5:
        return float(stats.fisher_exact(counts.astype(int)).pvalue)
    if found.expected_freq.min() < 1 or (found.expected_freq < 5).mean() > 0.2:
        raise NotEstimable("Too many categories have an expected count under 5 for a chi-squared test.")
    return float(found.pvalue)


def _ranked_groups(groups: Sequence[Numbers]) -> list[Numbers]:
    _need_groups([len(group) for group in groups])
    need_variance(np.concatenate(groups), "the values")
    return [*map(tied, groups)]


def _need_groups(sizes: Sequence[int]) -> None:
    if len(sizes) < 2 or min(sizes) < 2:
        raise NotEstimable("Too few patients: it needs two or more groups, with at least two in each.")
