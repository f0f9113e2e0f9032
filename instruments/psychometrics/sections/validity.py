"""Validity: how the scores relate to groups, to other measures, to each other and to characteristics."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from instruments.definition import Score
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.design import design
from instruments.psychometrics.estimable import NotEstimable, Numbers, complete, present
from instruments.psychometrics.ordinal import ordinal
from instruments.psychometrics.regression import linear
from instruments.psychometrics.report import Cell, Table
from instruments.psychometrics.scales import main_scores, overlap
from instruments.psychometrics.sections import cells, known_groups, measures
from instruments.psychometrics.sections.cells import BLANK, Row, attempt, count, number, p_value, table


def blocks(analysis: Analysis) -> cells.Blocks:
    choices, scores = analysis.choices, main_scores(analysis.instrument)
    if not scores:
        return
    yield from known_groups.blocks(analysis)
    yield from measures.blocks(analysis)
    yield from _overall(analysis, scores)
    for score in scores if choices.characteristics else []:
        if len(score.bands) > 1:
            yield _band_regression(analysis, score)


def _overall(analysis: Analysis, scores: list[Score]) -> cells.Blocks:
    sample = analysis.main
    name = analysis.choices.overall or next((score.id for score in scores if "global" in score.id), "")
    if (overall := analysis.instrument.scores.get(name)) is None:
        return
    others = [score for score in scores if not overlap(score, overall)]
    # A sum of other scales would make the matrix singular.
    others = [one for one in others if not any(other.terms.keys() < one.terms.keys() for other in others)]
    title, missing = f"{overall.title} regressed on the other scores", "Patients with every one of these scores."
    if not others:
        if analysis.choices.overall:
            error = NotEstimable("Every other score shares items with it.")
            yield cells.not_estimable("overall", title, error, n=len(sample), missing=missing)
        return
    values = np.column_stack([sample.score(score.id) for score in (overall, *others)])

    def rows() -> Iterator[Row]:
        fit = linear(values[:, 0], values[:, 1:])
        for score, found, beta in zip(others, fit.coefficients, fit.standardised, strict=True):
            yield [score.title, number(found.value, 2, found.interval), number(beta), p_value(found.p)]
        yield ["Adjusted R²", number(fit.adjusted_r2)]

    def by_group(key: str) -> Iterator[Row]:
        grouping = sample.grouping(key)
        for place, level in enumerate(grouping.levels):
            chosen = complete(values[grouping.codes == place])
            yield [level, count(len(chosen)), *attempt(len(others) + 1, _betas, chosen)]

    n, method = len(complete(values)), f"{overall.title} was regressed on the other scores by least squares."
    headings = ["Score", "Coefficient (95% CI)", "Standardised", "p"]
    yield table("overall", title, headings, rows(), n=n, missing=missing, method=method)
    for key in analysis.choices.groups:
        headings = ["Group", "n", *(score.title for score in others), "Adjusted R²"]
        split = f"{title}, by {sample.label(key)} (standardised coefficients)"
        yield table(f"overall.{key}", split, headings, by_group(key), n=n, missing=missing)


def _betas(values: Numbers) -> Row:
    fit = linear(values[:, 0], values[:, 1:])
    return [*map(number, fit.standardised), number(fit.adjusted_r2)]


def _band_regression(analysis: Analysis, score: Score) -> Table:
    sample, choices = analysis.main, analysis.choices
    places = sample.bands(score)
    bands = np.where(places < 0, np.nan, places)

    def odds(key: str, covariates: tuple[str, ...]) -> dict[str, Row]:
        names, predictors = design(sample, bands, key, covariates)
        fit = ordinal(bands, predictors)
        rows: dict[str, Row] = {}
        for name, found in zip(names, fit.coefficients, strict=False):
            if max(map(abs, found.interval)) > 30:
                raise NotEstimable("An odds ratio is too extreme to state. Use larger units for the characteristic.")
            low, high = map(math.exp, found.interval)
            rows[name] = [count(fit.n), number(math.exp(found.value), 2, (low, high)), p_value(found.p)]
        return rows

    def rows(key: str) -> Iterator[Row]:
        prefix = f"{sample.label(key)}: " if sample.variable(key).kind == "category" else ""
        crude, absent = odds(key, ()), "Its categories differ among the patients who have every covariate."
        try:
            adjusted = odds(key, choices.covariates) if choices.covariates else {}
        except NotEstimable as error:
            adjusted, absent = {}, str(error)
        for name, row in crude.items():
            further = adjusted.get(name, [BLANK, Cell(reason=absent)]) if choices.covariates else []
            yield [prefix + name, *row, *further]

    def every_row() -> Iterator[Row]:
        if empty := [band.label for place, band in enumerate(score.bands) if not (places == place).any()]:
            raise NotEstimable(f"A category is empty: nobody is in the band {', '.join(empty)}.")
        for key in choices.characteristics:
            yield from cells.attempt_rows([sample.label(key), BLANK], partial(rows, key))

    return table(
        f"ordinal.{score.id}",
        f"Odds of a higher band: {score.title}",
        ["Characteristic", "n", "Odds ratio (95% CI)", "p", "n", "Adjusted odds ratio (95% CI)", "p"],
        every_row(),
        n=len(present(bands)),
        missing="Patients with a band and every variable of that model.",
        method="Bands were regressed on each characteristic by proportional-odds logistic regression, with Wald "
        "intervals.",
        notes=[analysis.adjusted_for],
    )
