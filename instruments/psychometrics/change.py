"""Change between two occasions, in the patients who have both."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from instruments.psychometrics.estimable import Numbers, need_rows, need_variance, paired, tied, varies
from instruments.psychometrics.groups import Outcome, Summary, summarise


class Change(NamedTuple):
    before: Summary
    after: Summary
    difference: Summary


def change(before: Numbers, after: Numbers) -> Change:
    before, after = paired(before, after)
    need_rows(len(before), 3, "patients with both scores")
    return Change(summarise(before), summarise(after), summarise(after - before))


def effect_size(found: Change) -> float | None:
    """The mean change over the SD at the first occasion."""
    return found.difference.mean / found.before.sd if found.before.sd else None


def response_mean(difference: Summary) -> float | None:
    """The standardised response mean: the mean change over its own SD."""
    return difference.mean / difference.sd if difference.sd else None


def detectable_change(difference: Summary) -> float | None:
    """The smallest change in one patient that exceeds measurement error, from the change in stable patients."""
    return 1.96 * difference.sd or None


def paired_t(difference: Summary) -> Outcome:
    need_variance(np.array([0, difference.sd]), "the change")
    t = difference.mean / difference.sd * difference.n**0.5
    return Outcome(t, float(2 * stats.t.sf(abs(t), difference.n - 1)))


def wilcoxon(before: Numbers, after: Numbers) -> float:
    """The signed-rank test's p. Exact under 50 pairs with no ties or zeros; else corrected for ties and continuity."""
    before, after = paired(before, after)
    differences = tied(after - before)
    need_rows(int(np.count_nonzero(differences)), 1, "patients whose score changed")
    exact = len(differences) < 50 and differences.all() and len(np.unique(np.abs(differences))) == len(differences)
    return float(stats.wilcoxon(differences, correction=True, method="exact" if exact else "approx").pvalue)


def standardised(differences: Numbers) -> Numbers:
    """Each change over the SD of all of them."""
    known = differences[~np.isnan(differences)]
    return differences / known.std(ddof=1) if varies(known) else differences
