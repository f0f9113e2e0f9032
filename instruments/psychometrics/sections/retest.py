"""Retest: whether scores stay the same in patients who have."""

from collections.abc import Iterator

import numpy as np

from instruments.definition import Score
from instruments.psychometrics.agreement import icc
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.change import change, detectable_change, wilcoxon
from instruments.psychometrics.correlation import spearman
from instruments.psychometrics.estimable import NotEstimable, Numbers, paired
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import Row, attempt, count, flag, number, p_value, table

_MISSING = "Patients with the score at both timepoints."


def blocks(analysis: Analysis) -> cells.Blocks:
    scores = analysis.repeated_scores()
    if not scores or not (analysis.choices.anchor or analysis.choices.retest_without_anchor):
        return
    before, after = analysis.before, analysis.after
    span = f"{analysis.timepoint(analysis.choices.main)} to {analysis.timepoint(analysis.choices.follow_up)}"
    who = "No anchor was chosen, so everyone is taken to be stable. Real change lowers the ICC."
    if analysis.choices.anchor:
        try:
            _, stable = analysis.anchor_groups()
        except NotEstimable as error:
            yield cells.not_estimable("retest", f"Test–retest agreement, {span}", error, n=0, missing=_MISSING)
            return
        before, after = before.take(stable), after.take(stable)
        who = f"Stable patients are those whose {analysis.anchor_label} is {analysis.stable_in_words}."
    pairs = [(score, *paired(before.score(score.id), after.score(score.id))) for score in scores]

    def rows(width: int, figures: cells.Figures) -> Iterator[Row]:
        return ([pair[0].title, count(len(pair[1])), *attempt(width, figures, *pair)] for pair in pairs)

    yield table(
        "retest",
        f"Test–retest agreement, {span}",
        ["Score", "n", "ICC(2,1) (95% CI)", "Spearman r", "Mean before", "Mean after", "Wilcoxon p"],
        rows(5, _agreement),
        n=len(before),
        missing=f"{_MISSING} {who}",
        method=f"Retest reliability in {'stable' if analysis.choices.anchor else 'all'} patients was ICC(2,1) "
        "(two-way random effects, absolute agreement, single measure), with Wilcoxon's signed-rank test for drift.",
        notes=["ICC(2,1): two-way random effects, absolute agreement, a single measure."],
    )
    yield table(
        "detectable_change",
        "Measurement error",
        ["Score", "n", "Mean change", "SD of change", "SEM", "Smallest detectable change", "Paper: derived threshold"],
        rows(5, _error),
        n=len(before),
        missing=f"{_MISSING} {who}",
        method="The smallest detectable change was 1.96 times the SD of their change.",
        notes=[
            "SEM is the standard error of measurement for agreement. The smallest detectable change is 1.96 × the SD "
            "of change.",
            *(score.threshold_note for score in scores),
        ],
    )


def _agreement(score: Score, before: Numbers, after: Numbers) -> Row:
    found, moved = icc(np.column_stack([before, after])), change(before, after)
    drift = "Stable patients' scores should not differ significantly between the timepoints."
    return [
        flag(number(found.value, 2, found.interval), "The ICC should be at least 0.70.", under=0.7),
        *attempt(1, lambda: [number(spearman(before, after).r)]),
        *(number(each.mean, max(score.decimals, 1)) for each in (moved.before, moved.after)),
        *attempt(1, lambda: [flag(p_value(wilcoxon(before, after)), drift, under=0.05)]),
    ]


def _error(score: Score, before: Numbers, after: Numbers) -> Row:
    difference = change(before, after).difference
    return [
        number(difference.mean),
        number(difference.sd),
        *attempt(1, lambda: [number(icc(np.column_stack([before, after])).error)]),
        number(detectable_change(difference)),
        cells.published(score.threshold),
    ]
