"""Data that cannot support a statistic give the reason, and no warning."""

import numpy as np
import pytest

from instruments.psychometrics import change, components, groups
from instruments.psychometrics.agreement import icc
from instruments.psychometrics.consistency import consistency
from instruments.psychometrics.correlation import spearman
from instruments.psychometrics.estimable import NotEstimable
from instruments.psychometrics.graded import graded
from instruments.psychometrics.ordinal import ordinal
from instruments.psychometrics.regression import linear
from instruments.psychometrics.weights import derive_weights

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(3)
A, B, C = np.clip(np.round(RANDOM.normal(size=200) + RANDOM.normal(size=(3, 200))), -1, 1) + 2
FLAT = np.full(200, 0.1) * np.arange(1, 201) / np.arange(1, 201)  # equal but for floating-point error
CODES = [[1, 2, 3]] * 3


def columns(*each):
    return np.column_stack(each)


CASES = {
    "Too few": [
        lambda: consistency(columns(A, B)[:2]),
        lambda: components.correlations(columns(A, B, C)[:3]),
        lambda: icc(columns(A, B)[:2]),
        lambda: spearman(A[:3], B[:3]),
        lambda: groups.kruskal_wallis([A]),
        lambda: change.wilcoxon(A, A),
        lambda: linear(A[:4], columns(B, C)[:4]),
        lambda: ordinal(A[:8], columns(B)[:8]),
        lambda: graded(columns(A, B, C)[:20], CODES),
    ],
    "no variance": [
        lambda: consistency(columns(A, B, FLAT)),
        lambda: consistency(columns(A, 4 - A)),
        lambda: components.correlations(columns(A, FLAT)),
        lambda: icc(columns(FLAT, FLAT)),
        lambda: spearman(A, FLAT),
        lambda: groups.anova([groups.summarise(FLAT), groups.summarise(FLAT + 1)]),
        lambda: groups.mann_whitney(FLAT, FLAT),
        lambda: change.paired_t(change.change(A, A + 0.1).difference),
        lambda: linear(FLAT, columns(A)),
        lambda: ordinal(A, columns(FLAT)),
        lambda: graded(columns(A, B, np.ones(200)), CODES),
    ],
    "category is empty": [lambda: graded(columns(A, B, np.maximum(C, 2)), CODES)],
    "singular": [
        lambda: components.kmo(components.correlations(columns(A, B, A + B))),
        lambda: components.loadings(components.correlations(columns(A, B, A)), 2),
        lambda: linear(A, columns(B, 2 * B)),
        lambda: ordinal(A, columns(B, C, B - C)),
    ],
    "did not converge": [
        lambda: ordinal(A, columns(A)),
        lambda: ordinal(A, columns((A == 3) & (B == 3))),
        lambda: graded(columns(A, A, B), CODES),
    ],
    "not clearly above zero": [lambda: derive_weights([(A, columns(-B, -C))])],
}


@pytest.mark.parametrize(("reason", "call"), [(reason, call) for reason, calls in CASES.items() for call in calls])
def test_the_reason_is_given(reason, call):
    with pytest.raises(NotEstimable, match=reason):
        call()
