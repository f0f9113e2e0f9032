"""Item response theory: the graded response model for each scale."""

from collections.abc import Iterator

import numpy as np

from instruments.definition import Score
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.estimable import NotEstimable, Numbers
from instruments.psychometrics.graded import GradedItem, graded
from instruments.psychometrics.report import Cell, Figure, Series
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import label_of, scales
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import Row, flag, number, table
from instruments.rules import Term

_TRAIT = np.linspace(-4, 4, 41)
_TRAIT_LABEL = "Trait, in SDs from the mean"
_MISSING = "Patients count for the items that they answered. Those whose score is a fixed value are left out."
_MOST_CATEGORIES, _MOST_ITEMS, _ENOUGH_ROWS = 11, 60, 500


def blocks(analysis: Analysis) -> cells.Blocks:
    found = [
        score
        for score in scales(analysis.instrument)
        if len(score.terms) > 2 and all(1 < len(_categories(term)) <= _MOST_CATEGORIES for term in score.terms.values())
    ]
    main = [score for score in found if not score.supplementary] or found
    for score in main:
        # A shorter form of another scale would give much the same curves.
        if not any(score.terms.items() < other.terms.items() for other in main):
            yield from _scale(analysis.main, score)


def _categories(term: Term) -> list[float]:
    return sorted({float(value) for value in (term.values or {}).values() if value is not None})


def _scale(sample: Sample, score: Score) -> cells.Blocks:
    name, title = f"graded.{score.id}", f"Graded response model: {score.title}"
    answers, categories = sample.scale(score), [*map(_categories, score.terms.values())]
    try:
        if len(categories) > _MOST_ITEMS:
            raise NotEstimable(f"The model is fitted to at most {_MOST_ITEMS} items.")
        fit = graded(answers, categories, list(score.terms))
    except NotEstimable as error:
        yield cells.not_estimable(name, title, error, n=int((~np.isnan(answers)).any(axis=1).sum()), missing=_MISSING)
        return
    labels = [label_of(sample.instrument, each) for each in score.terms]
    yield table(
        name,
        title,
        ["Item", "Slope", "SE", *(f"Threshold {place}" for place in range(1, max(map(len, categories))))],
        ([label, *_parameters(item)] for label, item in zip(labels, fit.items, strict=True)),
        n=fit.n,
        missing=_MISSING,
        method="Samejima's graded response model was fitted to each scale by marginal maximum likelihood, in the "
        "logistic metric, with a standard normal trait.",
        notes=[
            "A threshold is the level of the trait at which an answer above that category has an even chance.",
            f"With under {_ENOUGH_ROWS} patients, these estimates are rough." if fit.n < _ENOUGH_ROWS else "",
        ],
    )

    def figure(suffix: str, heading: str, y_label: str, lines: Iterator[tuple[str, Numbers]]) -> Figure:
        return Figure(
            id=f"{name}.{suffix}",
            title=heading,
            kind="information" if y_label == "Information" else "categories",
            x_label=_TRAIT_LABEL,
            y_label=y_label,
            x=tuple(_TRAIT.round(2).tolist()),
            series=tuple(Series(label, tuple(y.round(5).tolist())) for label, y in lines),
            n=fit.n,
        )

    information = np.array([item.information(_TRAIT) for item in fit.items])
    whole = iter([("Whole scale", information.sum(axis=0))])
    yield figure("information", score.title, "Information", whole)
    by_item = zip(score.terms, information, strict=True)
    yield figure("item_information", f"{score.title}, by item", "Information", by_item)
    for term, label, item in zip(score.terms.values(), labels, fit.items, strict=True):
        curves = zip(_category_labels(sample, term), item.curves(_TRAIT), strict=True)
        yield figure(f"categories.{term.id}", label, "Probability", curves)


def _parameters(item: GradedItem) -> Row:
    slope = flag(number(item.slope), "A slope should be at least 0.65.", under=0.65)
    slope = flag(slope, "A slope over 4 suggests that items repeat each other.", over=4)
    thresholds = [*map(number, item.thresholds)]
    if abs(item.slope) < 1.96 * item.slope_error:
        thresholds = [Cell(reason="Thresholds mean nothing where the slope cannot be told from zero.")]
    return [slope, number(item.slope_error), *thresholds]


def _category_labels(sample: Sample, term: Term) -> list[str]:
    options = sample.instrument.items[term.id].options
    return [
        " / ".join(each.label for each in options if (own := term.value(each.code)) is not None and float(own) == value)
        for value in _categories(term)
    ]
