"""Items and scales: what was answered, and how the answers and scores are spread."""

from collections.abc import Iterator, Sequence
from typing import SupportsFloat

import numpy as np

from instruments.definition import Item, Score
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.dataset import MISSING, NOT_ASKED, SKIPPED
from instruments.psychometrics.distribution import describe, histogram, percent_at, weighted_percent
from instruments.psychometrics.estimable import Mask, Numbers, present
from instruments.psychometrics.report import Cell, Figure, Series
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import headline_scores, label_of, scored_items
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, SCORED, Row, count, flag, number, percent, share, table
from instruments.rules import Term

_SHOWN = "Percentages are of those shown the item. An item skipped by the questionnaire's logic is not missing."
_ANSWERED = "Those who answered the item. Missing and skipped answers are left out."


def blocks(analysis: Analysis) -> cells.Blocks:
    sample, instrument, n = analysis.main, analysis.instrument, len(analysis.main)
    answers = analysis.dataset.answers
    questions = (item for item in instrument.questions.values() if not item.host)
    asked = [item for item in questions if (sample.codes(answers[item.id]) != NOT_ASKED).any()]
    headings = ["Item", "Shown", "Skipped", "Answered", "Missing", "Does not apply"]
    yield table("missing", "Missing answers", headings, (_missing(sample, item) for item in asked), n=n, missing=_SHOWN)

    if terms := [term for name, term in scored_items(instrument).items() if instrument.items[name] in asked]:
        yield table(
            "items",
            "Scored items",
            ["Item", "n", "Mean", "SD", "Median", "Skew", "Floor", "Ceiling"],
            (_item(sample, term) for term in terms),
            n=n,
            missing=_ANSWERED,
            notes=["Each answer counts as it does in its score, after any reversal or recoding."],
        )
    for place, items in enumerate(_answer_sets(sample, asked), 1):
        which = f"{len(items)} items, {items[0].id} to {items[-1].id}" if items[1:] else items[0].id
        title = f"Answers by code ({which})"
        alike = all(item.options == items[0].options for item in items)
        headings = [option.label if alike else str(option.code) for option in items[0].options]
        rows = (_answers(sample, item) for item in items)
        yield table(f"answers.{place}", title, ["Item", "n", *headings], rows, n=n, missing=_ANSWERED)
    if instrument.scores:
        yield from _score_blocks(analysis)


def _score_blocks(analysis: Analysis) -> cells.Blocks:
    sample, scores, n = analysis.main, list(analysis.instrument.scores.values()), len(analysis.main)
    yield table(
        "scores",
        "Scores",
        ["Score", "n", "Mean", "SD", "Skew", "Floor", "Ceiling", "Paper: n", "Paper: mean", "Paper: SD"],
        (_score(sample, score) for score in scores),
        n=n,
        missing=SCORED,
        method="Items and scores were described by their mean, SD, quartiles, adjusted skewness and the percentage "
        "at each end of their range.",
        notes=[
            *(score.reference.note for score in scores if score.reference),
            *(f"{score.title} includes patients given a fixed value." for score in scores if score.fixed),
        ],
    )
    headings = ["Score", "n", "Lowest", "Lower quartile", "Median", "Upper quartile", "Highest"]
    rows = (_quartiles(sample, score) for score in scores)
    yield table("quartiles", "Medians and quartiles", headings, rows, n=n, missing=SCORED)
    for score in filter(lambda score: score.bands, scores):
        scored = len(present(sample.score(score.id)))
        headings = ["Band", "Range", "n", "Share", "Paper: n", "Paper: share"]
        title = f"Bands: {score.title}"
        yield table(f"bands.{score.id}", title, headings, _bands(sample, score), n=scored, missing=SCORED)
        if analysis.choices.weight:
            yield table(
                f"weighted.{score.id}",
                f"Weighted share in each band or a higher one: {score.title}",
                ["Group", "n", *(band.label for band in score.bands[1:])],
                _weighted(analysis, score),
                n=scored,
                missing="Patients with the score and a weight. No other table is weighted.",
            )
    for score in headline_scores(analysis.instrument):
        if len(values := present(sample.score(score.id))):
            centres, counts, width = histogram(values, score.min, score.max)
            yield Figure(
                id=f"distribution.{score.id}",
                title=score.title,
                kind="distribution",
                x_label=score.title,
                y_label="Patients",
                x=tuple(centres.tolist()),
                series=(Series(score.title, tuple(counts.tolist())),),
                n=len(values),
                bar_width=width,
            )


def _missing(sample: Sample, item: Item) -> Row:
    column = sample.dataset.answers[item.id]
    codes = sample.codes(column)
    shown = (codes >= MISSING).sum()
    inapplicable = BLANK
    if opt_outs := {option.code for option in item.options if option.does_not_apply}:
        chosen = np.nansum(sample.read(column, lambda answer: not opt_outs.isdisjoint(_ticks(answer))))
        inapplicable = flag(share(chosen, shown), "An item should apply to at least 60% of patients.", over=40)
    return [
        label_of(sample.instrument, item.id),
        count(shown),
        count((codes == SKIPPED).sum()) if item.show_if else BLANK,
        count((codes >= 0).sum()),
        flag(share((codes == MISSING).sum(), shown), "No more than 10% of answers should be missing.", over=10),
        inapplicable,
    ]


def _item(sample: Sample, term: Term) -> Row:
    values = sample.term(term)
    found = describe(values)
    ends = (
        flag(_end(values, end), "No more than half of an item's answers should be at one end.", over=50)
        for end in (term.min, term.max)
    )
    figures = map(number, (found.mean, found.sd, found.median, found.skew))
    return [label_of(sample.instrument, term.id), count(found.n), *figures, *ends]


def _end(values: Numbers, end: SupportsFloat | None) -> Cell:
    return BLANK if end is None else percent(percent_at(values, float(end)))


def _answer_sets(sample: Sample, items: Sequence[Item]) -> list[list[Item]]:
    sets: dict[object, list[Item]] = {}
    for item in items:
        if 0 < len(item.options) <= 12 and item.id not in sample.dataset.unread:
            sets.setdefault((item.type, *item.codes), []).append(item)
    return list(sets.values())


def _answers(sample: Sample, item: Item) -> Row:
    column = sample.dataset.answers[item.id]
    codes = sample.codes(column)
    counts = list(zip(column.values, np.bincount(codes[codes >= 0], minlength=len(column.values)), strict=True))
    chosen = (sum(times for answer, times in counts if option.code in _ticks(answer)) for option in item.options)
    answered = (codes >= 0).sum()
    return [label_of(sample.instrument, item.id), count(answered), *(share(times, answered) for times in chosen)]


def _ticks(answer: object) -> tuple[object, ...]:
    return answer if isinstance(answer, tuple) else (answer,)


def score_shape(sample: Sample, score: Score) -> Row:
    """A score's n, mean, SD, skew, floor and ceiling."""
    values, decimals = sample.score(score.id), max(score.decimals, 1)
    found = describe(values)
    criterion = "No more than 15% of patients should have the lowest or the highest possible score."
    return [
        count(found.n),
        number(found.mean, decimals),
        number(found.sd, decimals),
        flag(number(found.skew), "Skew should be between −1 and 1.", under=-1, over=1),
        *(flag(_end(values, end), criterion, over=15) for end in (score.min, score.max)),
    ]


def _score(sample: Sample, score: Score) -> Row:
    row = [score.title, *score_shape(sample, score)]
    if paper := score.reference:
        row += [count(paper.n) if paper.n else BLANK, cells.published(paper.mean, 1), cells.published(paper.sd, 1)]
    return row


def _quartiles(sample: Sample, score: Score) -> Row:
    found = describe(sample.score(score.id))
    return [score.title, count(found.n), *(number(value, max(score.decimals, 1)) for value in found[4:])]


def _bands(sample: Sample, score: Score) -> Iterator[Row]:
    places, paper = sample.bands(score), score.reference.bands if score.reference else {}
    scored = len(present(sample.score(score.id)))
    for place, band in enumerate(score.bands):
        theirs = [count(paper[band.id]), share(paper[band.id], sum(paper.values()))] if band.id in paper else []
        yield [band.label, band.bounds, count((places == place).sum()), share((places == place).sum(), scored), *theirs]


def _weighted(analysis: Analysis, score: Score) -> Iterator[Row]:
    sample = analysis.main
    places, weights = sample.bands(score), sample.numbers(analysis.choices.weight or "")

    def shares(rows: Mask) -> Row:
        return [percent(weighted_percent(places[rows] >= at, weights[rows])) for at in range(1, len(score.bands))]

    usable = (places >= 0) & ~np.isnan(weights)
    yield ["All", count(usable.sum()), *shares(usable)]
    for grouping in map(sample.grouping, analysis.choices.groups):
        for place, level in enumerate(grouping.levels):
            rows = usable & (grouping.codes == place)
            yield [f"{grouping.label}: {level}", count(rows.sum()), *cells.attempt(1, shares, rows)]
