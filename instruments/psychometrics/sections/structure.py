"""Structure: whether the items fall into the scales that the definition gives them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from instruments.definition import Score
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.correlation import pearson, spearman
from instruments.psychometrics.estimable import NotEstimable, Numbers, complete
from instruments.psychometrics.report import Cell
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import label_of, main_scores, overlap, scales
from instruments.psychometrics.sections import cells, components
from instruments.psychometrics.sections.cells import BLANK, COMPLETE, Row, count, flag, number, share, table
from instruments.psychometrics.sections.reliability import CONVERGENT

_DISCRIMINANT = "No other scale should be closer to an item than its own is."
_MOST_SCALES = 14


def blocks(analysis: Analysis) -> cells.Blocks:
    sample = analysis.main
    found = [score for score in scales(analysis.instrument) if not score.supplementary]
    if any(not overlap(one, other) for one in found for other in found):
        yield from _multitrait(sample, found)
    yield from between_scores(sample, main_scores(analysis.instrument), "between_scales", "Correlations between scores")
    yield from components.blocks(analysis)


def between_scores(sample: Sample, scores: list[Score], name: str, title: str) -> cells.Blocks:
    values = [sample.score(score.id) for score in scores]
    sizes = [int((~np.isnan(one + other)).sum()) for at, one in enumerate(values) for other in values[:at]] or [0]
    span = " to ".join(dict.fromkeys(f"{size:,}" for size in (min(sizes), max(sizes))))

    def cell(row: int, column: int) -> Cell:
        try:
            return number(spearman(values[row], values[column]).r)
        except NotEstimable as error:
            return Cell(reason=str(error))

    shared = any(overlap(one, other) for at, one in enumerate(scores) for other in scores[:at])
    yield from cells.triangle(
        name,
        f"{title} (Spearman)",
        [f"{place}. {score.title}" for place, score in enumerate(scores, 1)],
        [str(place) for place in range(1, len(scores) + 1)],
        cell,
        n=max(sizes),
        missing=f"Each correlation uses the patients with both scores: {span}.",
        method="Scores were correlated with each other by Spearman's method.",
        notes=["Some of these scores share items, which raises their correlation." if shared else ""],
    )


def _multitrait(sample: Sample, found: list[Score]) -> cells.Blocks:
    matrices: dict[str, Numbers] = {}

    def matrix(score: Score) -> Numbers:
        if score.id not in matrices:
            matrices[score.id] = _against_scales(sample, score, found)
        return matrices[score.id]

    def successes(score: Score) -> Row:
        own, others = matrix(score)[:, found.index(score)], np.delete(matrix(score), found.index(score), axis=1)
        others = np.abs(others[~np.isnan(own)])
        own = own[~np.isnan(own)]
        tests, passed = (~np.isnan(others)).sum(), (own[:, None] > others).sum()
        return [
            number(min(own, default=None)),
            number(max(own, default=None)),
            f"{(own >= 0.4).sum()}/{len(own)}",
            flag(share((own >= 0.4).sum(), len(own)), CONVERGENT, under=100),
            f"{passed}/{tests}" if tests else BLANK,
            flag(share(passed, tests), _DISCRIMINANT, under=100),
        ]

    note = (
        "An item's correlation with its own scale is corrected for overlap. Scales that share items are not compared."
    )
    yield table(
        "multitrait",
        "Multitrait scaling",
        ["Scale", "n", "Own-scale r: lowest", "Highest", "Convergent", "Success", "Discriminant", "Success"],
        (
            [score.title, count(len(complete(sample.scale(score)))), *cells.attempt(6, successes, score)]
            for score in found
        ),
        n=len(sample),
        missing=COMPLETE,
        method="In multitrait scaling an item was convergent at a corrected correlation of 0.40 or more with its own "
        "scale, and discriminant where that exceeded the size of its correlation with another.",
        notes=[note],
    )

    def rows(score: Score) -> Iterator[Row]:
        place = found.index(score)
        for name, row in zip(score.terms, matrix(score), strict=True):
            shown = [
                BLANK if np.isnan(r) else flag(number(r), _DISCRIMINANT, under=-row[place], over=row[place])
                for r in row
            ]
            shown[place] = replace(flag(number(row[place]), CONVERGENT, under=0.4), strong=True)
            yield [label_of(sample.instrument, name), *shown]

    # A scale made of smaller ones would only repeat their items.
    smallest = [one for one in found if not any(other.terms.keys() < one.terms.keys() for other in found)]
    if len(found) <= _MOST_SCALES:
        yield table(
            "item_scale",
            "Each item against each scale (Pearson)",
            ["Item", *(score.title for score in found)],
            (row for score in smallest for row in cells.attempt_rows([score.title], partial(rows, score))),
            n=len(sample),
            missing=COMPLETE,
            notes=[note],
        )


def _against_scales(sample: Sample, own: Score, found: list[Score]) -> Numbers:
    """Correlations, with a row for each of the scale's items and a column for each scale."""
    items = sample.scale(own)
    items[np.isnan(items).any(axis=1)] = np.nan
    matrix = np.full((len(own.terms), len(found)), np.nan)
    for place, score in enumerate(found):
        if score is own:
            matrix[:, place] = np.array(sample.consistency(own).item_total, dtype=float)
        elif not overlap(own, score):
            try:
                matrix[:, place] = [pearson(item, sample.score(score.id)).r for item in items.T]
            except NotEstimable:
                continue  # no test is counted against that scale
    return matrix
