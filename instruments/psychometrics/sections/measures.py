"""Correlations with other measures, in the Validity section."""

from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.correlation import pearson, spearman
from instruments.psychometrics.estimable import Numbers, paired
from instruments.psychometrics.report import Cell
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import label_of, scores_for, structure_terms
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, Row, attempt, count, number, p_value, table

_MOST_ITEMS, _ACROSS = 30, 12


def blocks(analysis: Analysis) -> cells.Blocks:
    """The correlations at each timepoint with the measures taken then. One never taken is shown as not estimable."""
    choices, main, later = analysis.choices, analysis.main, analysis.later
    when = f" ({analysis.timepoint(choices.main)})" if analysis.has_follow_up else ""
    yield from _tables(main, [key for key in choices.measures if main.has(key) or not later.has(key)], "", when)
    if len(later):
        keys = [key for key in choices.measures if later.has(key)]
        yield from _tables(later, keys, ".follow_up", f" ({analysis.timepoint(choices.follow_up)})")


def _tables(sample: Sample, keys: list[str], suffix: str, when: str) -> cells.Blocks:
    if not keys:
        return
    yield table(
        f"measures{suffix}",
        f"Correlations with other measures{when}",
        ["Measure", "Score", "n", "Spearman r (95% CI)", "p", "Pearson r"],
        (
            [
                BLANK if place else sample.label(key),
                score.title,
                *attempt(4, _full, sample, sample.score(score.id), key),
            ]
            for key in keys
            for place, score in enumerate(scores_for(sample.instrument, len(keys)))
        ),
        n=len(sample),
        missing="Patients with both the score and the measure at this timepoint.",
        method="Scores were correlated with other measures by Spearman's method, with Bonett and Wright's interval, "
        "and by Pearson's.",
    )
    items = {name: term for name, term in structure_terms(sample.instrument).items() if not term.is_score}
    if not 1 < len(items) <= _MOST_ITEMS:
        return
    for start in range(0, len(keys), _ACROSS):
        some = keys[start : start + _ACROSS]
        known = ", ".join(f"{sample.label(key)} {sample.known(key):,}" for key in some)
        yield table(
            f"item_measures{suffix}" + (f".{start + 1}" if start else ""),
            f"Items' correlations with other measures, by Spearman's method{when}",
            ["Item", *map(sample.label, some)],
            (
                [label_of(sample.instrument, name), *(_brief(sample, sample.term(term), key) for key in some)]
                for name, term in items.items()
            ),
            n=max(map(sample.known, some)),
            missing=f"Each correlation uses the patients with both the answer and the measure. At most: {known}.",
        )


def _full(sample: Sample, values: Numbers, key: str) -> Row:
    pair = paired(values, sample.numbers(key))
    found = spearman(*pair)
    return [count(found.n), number(found.r, 2, found.interval), p_value(found.p), number(pearson(*pair).r)]


def _brief(sample: Sample, values: Numbers, key: str) -> Cell | str:
    return attempt(1, lambda: [number(spearman(values, sample.numbers(key)).r)])[0]
