"""A definition's parameters derived again, where its formulas use them to weight a sum that modifies one answer."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instruments.definition import Instrument, Score
from instruments.expressions import Expression, Name, Node, Operation, walk
from instruments.numbers import exact
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.estimable import Numbers
from instruments.psychometrics.regression import linear
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import evaluator, names_in
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import Row, attempt, count, flag, number, table
from instruments.psychometrics.weights import derive_weights

_MISSING = "Each regression uses the patients with all of its answers."


class _Attribute(NamedTuple):
    score: Score
    modified: str  # the item outside the weighted sum
    weighted: dict[str, Node]  # each parameter's part of the sum


def blocks(analysis: Analysis) -> cells.Blocks:
    instrument, sample = analysis.instrument, analysis.main
    found = [each for score in instrument.scores.values() if (each := _attribute(instrument, score))]
    if not (found := [each for each in found if each.weighted.keys() == found[0].weighted.keys()]):
        return
    names = list(found[0].weighted)
    titles = [name.replace("_", " ").capitalize() for name in names]
    data = [
        (sample.numbers(each.modified), np.column_stack([_unweighted(sample, each.weighted[name]) for name in names]))
        for each in found
    ]
    n = int(np.any([~np.isnan(outcome + predictors.sum(axis=1)) for outcome, predictors in data], axis=0).sum())

    def weights() -> Iterator[Row]:
        total = float(sum(instrument.parameters[name] for name in names))
        for name, title, weight in zip(names, titles, derive_weights(data), strict=True):
            low, high = (total * end for end in weight.interval)
            derived = flag(number(total * weight.share, 2, (low, high)), "A weight should not be negative.", under=0)
            yield [title, number(weight.mean_coefficient, 4), derived, number(float(instrument.parameters[name]))]

    yield table(
        "weights",
        "Weights from these data",
        ["Parameter", "Mean coefficient", "Weight (95% CI)", "Paper: weight"],
        weights(),
        n=n,
        missing=_MISSING,
        method="The formula's weights were derived again: for each attribute, the answer that the formula modifies "
        "was regressed on the weighted terms, and the coefficients were averaged and rescaled to the weights' sum.",
        notes=["The scores in this report use the definition's weights, not these."],
    )
    yield table(
        "weight_regressions",
        "The regression for each attribute",
        [
            "Attribute",
            "Outcome",
            "n",
            *(f"{title}: {what}" for title in titles for what in ("b", "beta")),
            "Adjusted R²",
        ],
        (
            [each.score.title, each.modified, *attempt(1, _regression, *pair)]
            for each, pair in zip(found, data, strict=True)
        ),
        n=n,
        missing=_MISSING,
        notes=["b is per unit of the term as the formula scales it; beta is standardised."],
    )


def _attribute(instrument: Instrument, score: Score) -> _Attribute | None:
    if not isinstance(score.rule, Expression):
        return None
    numeric = {name for name in score.terms if not instrument.items[name].identifying}
    for node in walk(score.rule.tree):
        if isinstance(node, Operation) and node.operator == "+":
            weighted = {name: part for part in node.operands if (name := _weight_of(instrument, part))}
            inside = set(names_in(node))
            outside = [name for name in score.rule.names if name not in inside]
            fits = len(weighted) == len(node.operands) and len(outside) == 1
            if fits and numeric >= (inside - weighted.keys()) | set(outside):
                return _Attribute(score, outside[0], weighted)
    return None


def _weight_of(instrument: Instrument, part: Node) -> str | None:
    """The one parameter that multiplies this part of a sum."""
    names = names_in(part)
    used = [name for name in names if name in instrument.parameters]
    is_product = isinstance(part, Operation) and part.operator == "*" and len(names) > len(used) == 1
    return used[0] if is_product and isinstance(part, Operation) and Name(used[0]) in part.operands else None


def _unweighted(sample: Sample, part: Node) -> Numbers:
    """The part's value with its weight at 1, worked out once for each combination of answers."""
    ones = dict.fromkeys(sample.instrument.parameters, 1)
    columns = {name: sample.dataset.answers[name] for name in names_in(part) if name not in ones}
    answers = {name: [*column.values, None, None, None] for name, column in columns.items()}
    codes = np.column_stack([*map(sample.codes, columns.values())])
    combinations, places = np.unique(codes, axis=0, return_inverse=True)
    evaluate = evaluator(sample.instrument, part)
    values = [
        exact(evaluate(ones | {name: answers[name][code] for name, code in zip(answers, row, strict=True)}))
        for row in combinations.tolist()
    ]
    return np.array(values, dtype=float)[places.ravel()]


def _regression(outcome: Numbers, predictors: Numbers) -> Row:
    fit = linear(outcome, predictors)
    pairs = zip(fit.coefficients, fit.standardised, strict=True)
    return [
        count(fit.n),
        *(cell for b, beta in pairs for cell in (number(b.value, 4), number(beta))),
        number(fit.adjusted_r2),
    ]
