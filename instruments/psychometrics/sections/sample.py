"""Sample: who answered, how fully and how fast."""

from collections.abc import Iterator

import numpy as np

from instruments.psychometrics.analysis import INCOMPLETE, Analysis
from instruments.psychometrics.distribution import describe
from instruments.psychometrics.estimable import NotEstimable, Numbers, present
from instruments.psychometrics.groups import anova, independence, summarise
from instruments.psychometrics.report import Cell
from instruments.psychometrics.sample import Grouping, Sample
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, Row, count, number, p_value, share, table
from instruments.rounding import display

_KNOWN = "Patients for whom the characteristic is known. Percentages are of those."


def blocks(analysis: Analysis) -> cells.Blocks:
    everyone, dataset, choices = analysis.everyone, analysis.dataset, analysis.choices
    keys = dict.fromkeys([*dataset.timepoints, *dataset.expected, *sorted(dataset.timepoint.values)])
    samples = {key: sample for key in keys if len(sample := everyone.at(key)) or dataset.expected.get(key)}
    yield table(
        "completion",
        "Completion",
        ["Timepoint", "Due", "Received", "Of those due", "Fully answered", "Of those received", "70% or more missing"],
        (_completion(analysis, key, sample) for key, sample in samples.items()),
        n=len(everyone),
        missing="A question skipped by the questionnaire's logic is not missing. Questionnaires with 70% or more "
        f"missing are {'left out of' if choices.leave_out_incomplete else 'kept in'} the other tables.",
    )
    if timed := len(present(everyone.seconds())):
        yield table(
            "time",
            "Time taken, in minutes",
            ["Timepoint", "n", "Lower quartile", "Median", "Upper quartile"],
            (_time(analysis.timepoint(key), each) for key, each in samples.items() if len(present(each.seconds()))),
            n=timed,
            missing="Questionnaires with a start and a finish time. Any pauses are included.",
        )
    if choices.characteristics:
        yield from _characteristics(analysis)


def _completion(analysis: Analysis, key: str, sample: Sample) -> Row:
    due, unanswered = analysis.dataset.expected.get(key), sample.unanswered_share()
    full = (unanswered == 0).sum()
    return [
        analysis.timepoint(key),
        BLANK if due is None else count(due),
        count(len(sample)),
        share(len(sample), due),
        count(full),
        share(full, len(sample)),
        count((unanswered >= INCOMPLETE).sum()),
    ]


def _time(title: str, sample: Sample) -> Row:
    found = describe(sample.seconds() / 60)
    return [title, count(found.n), *(number(value, 1) for value in found[5:8])]


def _characteristics(analysis: Analysis) -> cells.Blocks:
    sample, choices = analysis.main, analysis.choices
    key = choices.arm or next(iter(choices.groups), None)
    try:
        by = sample.grouping(key) if key else Grouping("", [], np.full(len(sample), -1))
    except NotEstimable as error:
        yield cells.not_estimable("characteristics", "Characteristics", error, n=len(sample), missing=_KNOWN)
        return
    groups = [f"{level} (n = {(by.codes == place).sum():,})" for place, level in enumerate(by.levels)]
    yield table(
        "characteristics",
        f"Characteristics by {by.label}" if key else "Characteristics",
        ["Characteristic", "n", "All", *groups, "p"],
        (row for name in choices.characteristics if name != key for row in _characteristic(sample, name, by)),
        n=len(sample),
        missing=_KNOWN,
        method="Characteristics were compared by ANOVA, or by chi-squared or Fisher's exact test." if groups else "",
    )


def _characteristic(sample: Sample, key: str, by: Grouping) -> Iterator[Row]:
    try:
        numeric = sample.variable(key).kind == "number"
        yield from _measured(sample, key, by) if numeric else _counted(sample.grouping(key), by)
    except NotEstimable as error:
        yield [sample.label(key), BLANK, Cell(reason=str(error))]


def _measured(sample: Sample, key: str, by: Grouping) -> Iterator[Row]:
    values = sample.numbers(key)
    groups = [present(values), *by.split(values)]
    test = cells.attempt(1, lambda: [p_value(anova([*map(summarise, groups[1:])]).p)]) if by.levels[1:] else []
    found = [*map(describe, groups)]
    decimals = 2 if (found[0].sd or 0) < 2 else 1
    yield [f"{sample.label(key)}: mean", count(found[0].n), *(number(each.mean, decimals) for each in found), *test]
    yield [f"{sample.label(key)}: SD", BLANK, *(number(each.sd, decimals) for each in found)]


def _counted(own: Grouping, by: Grouping) -> Iterator[Row]:
    everyone = np.ones(len(own.codes), dtype=bool)
    columns = [everyone, *(by.codes == place for place in range(len(by.levels)))]
    counts: Numbers = np.column_stack(
        [np.bincount(own.codes[rows & (own.codes >= 0)], minlength=len(own.levels)) for rows in columns]
    ).astype(float)
    test = cells.attempt(1, lambda: [p_value(independence(counts[:, 1:]))]) if by.levels[1:] else []
    totals = counts.sum(axis=0)
    if not own.levels:
        yield [own.label, count(0)]
    for place, level in enumerate(own.levels):
        shown = (
            f"{part:,.0f} ({display(100 * part / whole, 1)}%)" if whole else ""
            for part, whole in zip(counts[place].tolist(), totals.tolist(), strict=True)
        )
        yield [f"{own.label}: {level}", BLANK if place else count(totals[0]), *shown, *([] if place else test)]
