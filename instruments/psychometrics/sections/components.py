"""The principal components, which end the Structure section."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from instruments.psychometrics import components
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.estimable import NotEstimable, Numbers, complete
from instruments.psychometrics.report import Figure, Series
from instruments.psychometrics.scales import label_of, structure_terms
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import Row, count, flag, number, p_value, percent, table

_MISSING = "Patients with a value for every item here. Anyone who missed one, or skipped one by logic, is left out."
_MOST_SHOWN = 14


def blocks(analysis: Analysis) -> cells.Blocks:
    if len(terms := structure_terms(analysis.instrument)) < 2:
        return
    items = complete(analysis.main.matrix(terms.values()))
    n, labels = len(items), [label_of(analysis.instrument, name) for name in terms]
    try:
        matrix = components.correlations(items, list(terms))
    except NotEstimable as error:
        yield cells.not_estimable("eigenvalues", "Principal components", error, n=n, missing=_MISSING)
        return
    values = components.eigenvalues(matrix)
    kept = analysis.choices.components or max(1, int((values > 1).sum()))
    rule = "as chosen by the analyst" if analysis.choices.components else "by Kaiser's rule of an eigenvalue over 1"
    yield table(
        "adequacy",
        "Suitability for a component analysis",
        ["Items", "Patients per item", "KMO", "Bartlett's χ²", "df", "p"],
        _adequacy(matrix, n),
        n=n,
        missing=_MISSING,
        method="Sampling adequacy was judged by the Kaiser–Meyer–Olkin measure and Bartlett's test.",
    )
    shares = 100 * values / len(values)
    yield table(
        "eigenvalues",
        "Eigenvalues",
        ["Component", "Eigenvalue", "Variance", "Cumulative"],
        (
            [str(at + 1), number(values[at]), percent(shares[at]), percent(shares[: at + 1].sum())]
            for at in range(min(len(values), max(10, kept + 2)))
        ),
        n=n,
        missing=_MISSING,
        method=f"Principal components were taken from the Pearson correlations of complete rows, and {kept} kept, "
        f"{rule}.",
    )
    yield Figure(
        id="scree",
        title="Scree plot",
        kind="scree",
        x_label="Component",
        y_label="Eigenvalue",
        x=tuple(map(float, range(1, len(values) + 1))),
        series=(Series("Eigenvalue", tuple(values.tolist())),),
        n=n,
        rule=1.0,
    )
    yield from _rotations(matrix, kept, labels, n)


def _adequacy(matrix: Numbers, n: int) -> Iterator[Row]:
    statistic, freedom, p = components.bartlett(matrix, n)
    yield [
        count(len(matrix)),
        flag(number(n / len(matrix), 1), "There should be at least five patients for each item.", under=5),
        flag(number(components.kmo(matrix)), "KMO should be at least 0.60.", under=0.6),
        number(statistic, 1),
        count(freedom),
        flag(p_value(p), "Bartlett's test should be significant.", over=0.05),
    ]


def _rotations(matrix: Numbers, kept: int, labels: Sequence[str], n: int) -> cells.Blocks:
    @cache
    def orthogonal() -> Numbers:
        found = components.loadings(matrix, kept)
        if kept > _MOST_SHOWN:
            raise NotEstimable(f"{kept} components are too many to show. Choose at most {_MOST_SHOWN}.")
        return components.varimax(found) if kept > 1 else found

    def varimax_rows() -> Iterator[Row]:
        for label, row in zip(labels, orthogonal(), strict=True):
            yield [label, *_loadings(row), number((row**2).sum())]
        squares = (orthogonal() ** 2).sum(axis=0)
        yield ["Sum of squares", *map(number, squares)]
        yield ["Variance", *map(percent, 100 * squares / len(labels))]

    def promax_rows() -> Iterator[Row]:
        found = components.promax(orthogonal())
        yield from ([label, *_loadings(row)] for label, row in zip(labels, found.pattern, strict=True))
        for at in range(1, kept):
            yield [f"Correlation with component {at + 1}", *map(number, found.correlations[at, :at])]

    heads = [str(place + 1) for place in range(min(kept, _MOST_SHOWN))]
    yield table(
        "varimax",
        "Loadings after varimax rotation" if kept > 1 else "Loadings on the first component",
        ["Item", *heads, "Communality"],
        varimax_rows(),
        n=n,
        missing=_MISSING,
        notes=[] if kept > 1 else ["One component was kept, so there is nothing to rotate."],
    )
    if kept > 1:
        yield table(
            "promax",
            "Pattern loadings after oblique (promax) rotation",
            ["Item", *heads],
            promax_rows(),
            n=n,
            missing=_MISSING,
            method="They were rotated by varimax with Kaiser's normalisation, and obliquely by promax with power 4.",
        )


def _loadings(row: Numbers) -> Row:
    shown, largest = [*map(number, row)], int(np.abs(row).argmax())
    weak = "An item should load at least 0.40 on some component." if abs(row[largest]) < 0.4 else ""
    shown[largest] = replace(shown[largest], strong=True, flag=weak)
    return shown
