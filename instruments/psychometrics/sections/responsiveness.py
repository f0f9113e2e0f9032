"""Responsiveness: whether scores move when patients do."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from instruments.definition import Score
from instruments.psychometrics import change
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.design import design
from instruments.psychometrics.estimable import Mask, Numbers, paired
from instruments.psychometrics.regression import linear
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, Row, attempt, attempt_rows, count, number, p_value, table

_MISSING = "Patients with the score at both timepoints"
_CHANGE = [
    "Score",
    "Group",
    "n",
    "Mean before",
    "Mean change",
    "SD of change",
    "Effect size",
    "SRM",
    "t",
    "p",
    "Wilcoxon p",
]
_SIZES = (
    "The effect size is the mean change over the group's SD before; the standardised response mean (SRM) is the mean "
    "change over its own SD."
)


def blocks(analysis: Analysis) -> cells.Blocks:
    if not (scores := analysis.repeated_scores()):
        return
    choices, n = analysis.choices, len(analysis.before)
    span = f"{analysis.timepoint(choices.main)} to {analysis.timepoint(choices.follow_up)}"

    titles = {"all": f"Change, {span}"}
    if choices.anchor:
        titles["anchor"] = f"Change by anchor group ({analysis.anchor_label})"
    if choices.arm:
        titles["arm"] = f"Change by {analysis.main.label(choices.arm)}"
    for kind, title in titles.items():
        yield table(
            f"change.{kind}",
            title,
            _CHANGE,
            _by_group(analysis, scores, kind),
            n=n,
            missing=f"{_MISSING}{'' if kind == 'all' else ', and a group'}.",
            method="Change was expressed as an effect size and a standardised response mean, and tested by the paired "
            "t and signed-rank tests.",
            notes=[_SIZES],
        )
    if choices.arm:
        yield table(
            "arm_effect",
            "Difference in change between arms, adjusted for baseline",
            ["Score", "Comparison", "n", "Difference (95% CI)", "p"],
            (row for score in scores for row in attempt_rows([score.title], partial(_arms, analysis, score))),
            n=n,
            missing=f"{_MISSING}, an arm and any covariates.",
            method="Arms were compared by analysis of covariance of the change, adjusted for the baseline score.",
            notes=[analysis.adjusted_for.replace("for: ", "for the baseline score and: ")],
        )
    if measures := [key for key in choices.measures if analysis.before.has(key) and analysis.after.has(key)]:
        yield table(
            "change_on_measures",
            "Standardised change regressed on another measure's",
            ["Measure", "Score", "n", "Coefficient (95% CI)", "p", "n", "Adjusted coefficient (95% CI)", "p"],
            (
                [BLANK if place else analysis.main.label(key), score.title, *_on_measure(analysis, score, key)]
                for key in measures
                for place, score in enumerate(scores)
            ),
            n=n,
            missing=f"{_MISSING}, and the measure at both.",
            method="Each score's change, divided by its SD, was regressed on the change in other measures, likewise "
            "standardised.",
            notes=[analysis.adjusted_for],
        )


def _by_group(analysis: Analysis, scores: list[Score], kind: str) -> Iterator[Row]:
    groups = {"All": np.ones(len(analysis.before), dtype=bool)}
    if kind != "all":
        by = analysis.anchor_groups()[0] if kind == "anchor" else analysis.before.grouping(analysis.choices.arm or "")
        groups = {level: by.codes == place for place, level in enumerate(by.levels)}
    for score in scores:
        for place, (level, rows) in enumerate(groups.items()):
            pair = paired(*_scores(analysis, score, rows))
            group = BLANK if kind == "all" else level
            yield [BLANK if place else score.title, group, count(len(pair[0])), *attempt(8, _change, *pair)]


def _scores(analysis: Analysis, score: Score, rows: Mask | slice = slice(None)) -> tuple[Numbers, Numbers]:
    return analysis.before.score(score.id)[rows], analysis.after.score(score.id)[rows]


def _change(before: Numbers, after: Numbers) -> Row:
    found = change.change(before, after)

    def t_test() -> Row:
        t, p = change.paired_t(found.difference)
        return [number(t), p_value(p)]

    sizes = change.effect_size(found), change.response_mean(found.difference)
    return [
        *map(number, (found.before.mean, found.difference.mean, found.difference.sd, *sizes)),
        *attempt(2, t_test),
        *attempt(1, lambda: [p_value(change.wilcoxon(before, after))]),
    ]


def _arms(analysis: Analysis, score: Score) -> Iterator[Row]:
    before, after = _scores(analysis, score)
    choices = analysis.choices
    names, predictors = design(analysis.before, after - before, choices.arm or "", choices.covariates, grouped=True)
    fit = linear(after - before, np.column_stack([predictors, before]))
    for name, found in zip(names, fit.coefficients, strict=False):
        yield [score.title, name, count(fit.n), number(found.value, 2, found.interval), p_value(found.p)]


def _on_measure(analysis: Analysis, score: Score, key: str) -> Row:
    before, after = _scores(analysis, score)
    outcome, covariates = change.standardised(after - before), analysis.choices.covariates

    def figures(adjusted: bool) -> Row:
        predictors = change.standardised(analysis.after.numbers(key) - analysis.before.numbers(key))
        if adjusted:
            usable = outcome + predictors
            predictors = np.column_stack(
                [predictors, design(analysis.before, usable, covariates[0], covariates).predictors]
            )
        fit = linear(outcome, predictors)
        found = fit.coefficients[0]
        return [count(fit.n), number(found.value, 2, found.interval), p_value(found.p)]

    return [*attempt(3, figures, False), *(attempt(3, figures, True) if covariates else [])]
