"""Known groups, which open the Validity section."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from instruments.definition import Score
from instruments.psychometrics import groups
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.distribution import describe
from instruments.psychometrics.estimable import NotEstimable, Numbers
from instruments.psychometrics.sample import Grouping, Sample
from instruments.psychometrics.scales import headline_scores, main_scores, scores_for
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, Row, attempt, count, number, p_value, table

_MISSING = "Patients with the score and a group."
_MOST_FOR_PAIRS, _MOST_IN_FULL = 8, 5


def blocks(analysis: Analysis) -> cells.Blocks:
    sample, choices = analysis.main, analysis.choices
    # With no change to compare the arms on, they are compared here.
    arm = [choices.arm] if choices.arm and not analysis.repeated_scores() else []
    for key in dict.fromkeys([*choices.groups, *arm]):
        try:
            grouping = sample.grouping(key)
        except NotEstimable as error:
            title = f"Scores by {sample.label(key)}"
            yield cells.not_estimable(f"groups.{key}", title, error, n=len(sample), missing=_MISSING)
        else:
            yield from _tables(sample, key, grouping)


def _tables(sample: Sample, key: str, by: Grouping) -> cells.Blocks:
    scores = main_scores(sample.instrument)
    n = max(int((~np.isnan(sample.score(score.id)) & (by.codes >= 0)).sum()) for score in scores)
    yield table(
        f"groups.{key}",
        f"Scores by {by.label}",
        ["Score", "Group", "n", "Mean", "SD", "Lower quartile", "Median", "Upper quartile"],
        (row for score in scores_for(sample.instrument, len(by.levels)) for row in _described(sample, score, by)),
        n=n,
        missing=_MISSING,
    )
    tested = {score.id: _testable(sample, score, by) for score in scores}
    two = len(by.levels) <= 2
    tests = (
        ["Difference (95% CI)", "t", "p", "Mann–Whitney U", "p"] if two else ["F", "df", "p", "Kruskal–Wallis H", "p"]
    )
    yield table(
        f"group_tests.{key}",
        f"Tests of the differences by {by.label}",
        ["Score", "n", *tests],
        (
            [
                score.title,
                count(sum(map(len, values))),
                *attempt(3, _two if two else _several, values),
                *_ranks(values, two),
            ]
            for score in scores
            for values in [list(tested[score.id].values())]
        ),
        n=n,
        missing=f"{_MISSING} A group of fewer than two is left out.",
        method="Two known groups were compared by Student's t and Mann–Whitney tests."
        if two
        else "Three or more known groups were compared by one-way ANOVA and the Kruskal–Wallis test.",
        notes=[f"A difference is {by.levels[1]} minus {by.levels[0]}."] if len(by.levels) == 2 else [],
    )
    if not two and len(by.levels) <= _MOST_FOR_PAIRS:
        yield table(
            f"post_hoc.{key}",
            f"Pairs of groups by {by.label} (Tukey–Kramer)",
            ["Score", "Pair", "Difference (95% CI)", "Adjusted p"],
            (
                row
                for score in headline_scores(sample.instrument)
                if score.id in tested
                for row in cells.attempt_rows([score.title], partial(_pairs, score, tested[score.id], by))
            ),
            n=n,
            missing=f"{_MISSING} A group of fewer than two is left out.",
            method="Pairs of groups were compared by the Tukey–Kramer method.",
            notes=["Only the pairs with p under 0.05 are listed." if len(by.levels) > _MOST_IN_FULL else ""],
        )


def _described(sample: Sample, score: Score, by: Grouping) -> Iterator[Row]:
    for place, values in enumerate(by.split(sample.score(score.id))):
        found = describe(values)
        figures = [number(each, max(score.decimals, 1)) for each in (found.mean, found.sd, *found[5:8])]
        yield [BLANK if place else score.title, by.levels[place], count(found.n), *(figures if found.n else [])]


def _testable(sample: Sample, score: Score, by: Grouping) -> dict[str, Numbers]:
    split = zip(by.levels, by.split(sample.score(score.id)), strict=True)
    return {level: values for level, values in split if len(values) > 1}


def _two(values: list[Numbers]) -> Row:
    found = groups.t_test(*map(groups.summarise, _both(values)))
    return [number(found.difference, 2, found.interval), number(found.t), p_value(found.p)]


def _several(values: list[Numbers]) -> Row:
    found = groups.anova([*map(groups.summarise, values)])
    return [number(found.f), f"{found.between}, {found.within}", p_value(found.p)]


def _ranks(values: list[Numbers], two: bool) -> Row:
    def figures() -> Row:
        found = groups.mann_whitney(*_both(values)) if two else groups.kruskal_wallis(values)
        return [number(found.statistic, 1 if two else 2), p_value(found.p)]

    return attempt(2, figures)


def _both(values: list[Numbers]) -> list[Numbers]:
    return [*values, np.empty(0), np.empty(0)][:2]


def _pairs(score: Score, tested: dict[str, Numbers], by: Grouping) -> Iterator[Row]:
    levels = list(tested)
    pairs = groups.tukey([*map(groups.summarise, tested.values())], only_significant=len(by.levels) > _MOST_IN_FULL)
    if not pairs:
        yield [score.title, "No pair differs"]
    for place, ((first, second), found) in enumerate(pairs.items()):
        pair = f"{levels[second]} minus {levels[first]}"
        yield [BLANK if place else score.title, pair, number(found.difference, 2, found.interval), p_value(found.p)]
