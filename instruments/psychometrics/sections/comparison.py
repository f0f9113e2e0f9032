"""Two forms of an instrument, given to different patients, compared on the scores that they share."""

from collections.abc import Iterator

from instruments.definition import Score
from instruments.psychometrics import groups
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.consistency import Consistency, compare_alphas
from instruments.psychometrics.estimable import NotEstimable, present
from instruments.psychometrics.report import Cell
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import all_scales
from instruments.psychometrics.sections import cells
from instruments.psychometrics.sections.cells import BLANK, COMPLETE, SCORED, Row, attempt, number, p_value, table
from instruments.psychometrics.sections.items import score_shape
from instruments.psychometrics.sections.reliability import alpha_cell
from instruments.psychometrics.sections.structure import between_scores


def blocks(analysis: Analysis) -> cells.Blocks:
    if (second := analysis.second) is None:
        return
    first = analysis.main
    forms, n = (first, second), len(first) + len(second)
    shared = [score for name, score in first.instrument.scores.items() if name in second.instrument.scores]
    title = f"{first.instrument.short_title} against {second.instrument.short_title}"
    if not shared:
        error = NotEstimable("The two instruments have no score id in common.")
        yield cells.not_estimable("forms", title, error, n=n, missing=SCORED)
        return

    def described() -> Iterator[Row]:
        for score in shared:
            for form in forms:
                own = form.instrument.scores[score.id]
                paper = own.reference
                theirs = [cells.published(paper.mean, 1), cells.published(paper.sd, 1)] if paper else []
                yield [
                    score.title if form is first else BLANK,
                    form.instrument.short_title,
                    *score_shape(form, own),
                    *theirs,
                ]

    headings = ["Score", "Form", "n", "Mean", "SD", "Skew", "Floor", "Ceiling", "Paper: mean", "Paper: SD"]
    yield table("forms", title, headings, described(), n=n, missing=SCORED)
    yield table(
        "form_tests",
        "Tests of the differences between the forms",
        ["Score", "Difference (95% CI)", "t", "p", "Mann–Whitney p", "Equal variances p"],
        ([score.title, *attempt(5, _tests, forms, score)] for score in shared),
        n=n,
        missing=SCORED,
        method="The two forms were compared by Student's t, Mann–Whitney and Brown–Forsythe tests.",
        notes=[
            f"A difference is {second.instrument.short_title} minus {first.instrument.short_title}. The tests take "
            "the two forms' patients to be different people."
        ],
    )
    names = [form.instrument.short_title for form in forms]
    if scales := [score for score in shared if all(score.id in all_scales(form.instrument) for form in forms)]:
        yield table(
            "form_alphas",
            "Internal consistency of the two forms",
            ["Scale", *(head for name in names for head in (f"{name}: n", f"{name}: alpha (95% CI)", "Paper")), "p"],
            ([score.title, *_alphas(forms, score)] for score in scales),
            n=n,
            missing=COMPLETE,
            method="Their alphas were compared by Feldt's test.",
        )
    yield from between_scores(second, shared, "second_between_scales", f"Correlations between scores: {names[1]}")


def _tests(forms: tuple[Sample, Sample], score: Score) -> Row:
    if len({(own.min, own.max) for own in (form.instrument.scores[score.id] for form in forms)}) > 1:
        raise NotEstimable("The score has a different range in each form.")
    values = [present(form.score(score.id)) for form in forms]
    found = groups.t_test(*map(groups.summarise, values))
    return [
        number(found.difference, 2, found.interval),
        number(found.t),
        p_value(found.p),
        p_value(groups.mann_whitney(*values).p),
        *attempt(1, lambda: [p_value(groups.levene(values).p)]),
    ]


def _alphas(forms: tuple[Sample, Sample], score: Score) -> Iterator[Cell | str]:
    def found(form: Sample) -> Consistency:
        return form.consistency(all_scales(form.instrument)[score.id])

    for form in forms:
        paper = form.instrument.scores[score.id].reference
        yield from attempt(2, lambda form: [cells.count(found(form).n), alpha_cell(found(form))], form)
        yield cells.published(paper.alpha if paper else None)
    yield from attempt(1, lambda: [p_value(compare_alphas(*map(found, forms)))])
