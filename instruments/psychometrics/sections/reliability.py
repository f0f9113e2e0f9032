"""Reliability: the internal consistency of each scale."""

from collections.abc import Iterator

import numpy as np

from instruments.definition import Score
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.consistency import Consistency, consistency
from instruments.psychometrics.estimable import NotEstimable, complete
from instruments.psychometrics.report import Cell
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import label_of, scales, scored_items
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, COMPLETE, Row, count, flag, number, table

CONVERGENT = "An item should correlate at least 0.40 with the rest of its scale."
_MOST_IN_MATRIX = 60


def blocks(analysis: Analysis) -> cells.Blocks:
    sample, found = analysis.main, scales(analysis.instrument)
    if not found:
        return
    yield table(
        "alpha",
        "Internal consistency",
        ["Scale", "Items", "n", "Alpha (95% CI)", "Inter-item r: mean", "Lowest", "Highest", "Paper: alpha"],
        (_scale(sample, score) for score in found),
        n=len(sample),
        missing=COMPLETE,
        method="Internal consistency was Cronbach's alpha with Feldt's 95% interval, on complete rows; item-total "
        "correlations were corrected for overlap.",
    )
    yield from _by_part(sample, found)
    for score in [score for score in found if not score.supplementary] or found:
        yield table(
            f"item_total.{score.id}",
            f"Items against their scale: {score.title}",
            ["Item", "Corrected item-total r", "Alpha if dropped"],
            _items(sample, score),
            n=len(complete(sample.scale(score))),
            missing=COMPLETE,
        )
        # A shorter form of another scale would only repeat its correlations.
        if 2 < len(score.terms) <= _MOST_IN_MATRIX and not any(
            score.terms.items() < each.terms.items() for each in found
        ):
            yield from _inter_item(sample, score)


def _by_part(sample: Sample, found: list[Score]) -> cells.Blocks:
    """Each part's alpha. Parts whose items feed formulas make no scale of their own, but each can be consistent."""
    terms = scored_items(sample.instrument)
    parts = {part.title: [item.id for item in part.items if item.id in terms] for part in sample.instrument.parts}
    parts = {title: names for title, names in parts.items() if len(names) > 1}

    def figures(names: list[str]) -> Row:
        result = consistency(sample.matrix(terms[name] for name in names), names)
        return [count(result.n), alpha_cell(result)]

    if len(parts) > 1 and terms.keys() - {name for score in found for name in score.terms}:
        yield table(
            "part_alpha",
            "Internal consistency of each part",
            ["Part", "Items", "n", "Alpha (95% CI)"],
            ([title, count(len(names)), *cells.attempt(2, figures, names)] for title, names in parts.items()),
            n=len(sample),
            missing="Patients who answered every scored item of the part.",
        )


def alpha_cell(found: Consistency) -> Cell:
    cell = flag(number(found.alpha, 2, found.interval), "Alpha should be at least 0.70.", under=0.7)
    return flag(cell, "Alpha over 0.95 suggests that items repeat each other.", over=0.95)


def _scale(sample: Sample, score: Score) -> Row:
    def figures() -> Row:
        found = sample.consistency(score)
        pairs = found.correlations[np.tril_indices(len(score.terms), -1)]
        paper = cells.published(score.reference.alpha if score.reference else None)
        return [alpha_cell(found), number(pairs.mean()), number(pairs.min()), number(pairs.max()), paper]

    n = len(complete(sample.scale(score)))
    return [score.title, count(len(score.terms)), count(n), *cells.attempt(5, figures)]


def _items(sample: Sample, score: Score) -> Iterator[Row]:
    found = sample.consistency(score)
    for name, total, dropped in zip(score.terms, found.item_total, found.alpha_if_dropped, strict=True):
        without = flag(
            number(dropped), "Dropping an item should not raise alpha by over 0.01.", over=found.alpha + 0.01
        )
        yield [
            label_of(sample.instrument, name),
            flag(number(total), CONVERGENT, under=0.4),
            without if len(score.terms) > 2 else BLANK,
        ]


def _inter_item(sample: Sample, score: Score) -> cells.Blocks:
    try:
        found = sample.consistency(score)
    except NotEstimable:
        return  # the table before it gives the reason

    def cell(row: int, column: int) -> Cell:
        criterion = "Two items of a scale should correlate between 0 and 0.90."
        return flag(number(found.correlations[row, column]), criterion, under=0, over=0.9)

    labels = heads = list(score.terms)
    if any(term.is_score for term in score.terms.values()):
        heads = [str(place) for place in range(1, len(labels) + 1)]
        labels = [f"{head}. {label_of(sample.instrument, name)}" for head, name in zip(heads, labels, strict=True)]
    title = f"Inter-item correlations: {score.title}"
    yield from cells.triangle(f"inter_item.{score.id}", title, labels, heads, cell, n=found.n, missing=COMPLETE)
