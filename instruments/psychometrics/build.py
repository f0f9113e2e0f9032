"""From a dataset and the analyst's choices to the report."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.choices import Choices
from instruments.psychometrics.dataset import Dataset
from instruments.psychometrics.provenance import provenance
from instruments.psychometrics.report import Figure, Report, Section, Table
from instruments.psychometrics.sections import (
    comparison,
    irt,
    items,
    reliability,
    responsiveness,
    retest,
    sample,
    structure,
    validity,
    weights,
)
from instruments.psychometrics.sections.cells import Blocks
from instruments.psychometrics.summary import summary

Progress = Callable[[int, int], object]


class _Plan(NamedTuple):
    """A section's plan. With nothing to show, the section says what it `needs` or, if that is empty, is left out."""

    id: str
    title: str
    blocks: Callable[[Analysis], Blocks]
    needs: str = ""


_SECTIONS = (
    _Plan("sample", "Sample", sample.blocks),
    _Plan("items", "Items and scales", items.blocks),
    _Plan("reliability", "Reliability", reliability.blocks, "a score that adds up two or more items"),
    _Plan("structure", "Structure", structure.blocks, "two or more scored items"),
    _Plan("retest", "Retest", retest.blocks, "a score at two timepoints, and an anchor that says who is stable"),
    _Plan("validity", "Validity", validity.blocks, "known groups, comparison measures or an overall score"),
    _Plan("responsiveness", "Responsiveness", responsiveness.blocks, "a score at a main and a follow-up timepoint"),
    _Plan("irt", "Item response theory", irt.blocks, "a scale of three or more items, each with 2 to 11 categories"),
    _Plan("weights", "Weights derived again", weights.blocks),
    _Plan("comparison", "Two forms compared", comparison.blocks),
)


def build_report(
    dataset: Dataset, choices: Choices, progress: Progress | None = None, *, second: Dataset | None = None
) -> Report:
    """The validation report of a dataset.

    `progress` is given the sections done and their total. `second` is another form with the same score ids.
    """
    analysis, sections = Analysis(dataset, choices, second), []
    with np.errstate(all="ignore"):  # a figure that is not finite is caught where it becomes a cell
        for done, plan in enumerate(_SECTIONS, 1):
            section = _section(plan, analysis)
            if section.tables or plan.needs:
                sections.append(section)
            if progress:
                progress(done, len(_SECTIONS))
        main_figures = summary(analysis.main)
    made_from = provenance(analysis)
    return Report(
        title=f"Validation report: {dataset.instrument.title}",
        instrument=dataset.instrument.key,
        n=len(analysis.main),
        sections=tuple(sections),
        methods=_methods(analysis, sections, made_from.versions),
        provenance=made_from,
        notes=_notes(analysis),
        summary=main_figures,
    )


def _section(plan: _Plan, analysis: Analysis) -> Section:
    blocks = list(plan.blocks(analysis))
    return Section(
        id=plan.id,
        title=plan.title,
        tables=tuple(block for block in blocks if isinstance(block, Table)),
        figures=tuple(block for block in blocks if isinstance(block, Figure)),
        note="" if blocks else f"Not run: it needs {plan.needs}.",
    )


def _methods(analysis: Analysis, sections: list[Section], versions: dict[str, str]) -> str:
    n, choices = len(analysis.main), analysis.choices
    opening = f"The sample was {n:,} {analysis.instrument.short_title} questionnaire{'' if n == 1 else 's'}"
    if choices.main is not None:
        opening += f" ({analysis.timepoint(choices.main)})"
    if choices.leave_out_incomplete:
        opening += f", after leaving out {len(analysis.everyone.at(choices.main)) - n:,} with 70% or more missing"
    software = ", ".join(f"{name} {version}" for name, version in versions.items())
    sentences = [
        f"{opening}.",
        *dict.fromkeys(table.method for section in sections for table in section.tables if table.method),
        "No missing answer was imputed beyond the scoring rules. Tests are two-sided and, unless stated, not adjusted "
        f"for their number. The software was {software}.",
    ]
    return " ".join(sentences)


def _notes(analysis: Analysis) -> tuple[str, ...]:
    notes = []
    if analysis.participants < len(analysis.main):
        notes.append(
            f"The {len(analysis.main):,} questionnaires come from {analysis.participants:,} participants. They are "
            "treated as independent, so intervals are too narrow and p values too small."
        )
    if analysis.unpaired:
        notes.append(
            "Participants with several questionnaires at one timepoint are left out of the retest and "
            f"responsiveness tables: {analysis.unpaired:,}."
        )
    return tuple(notes)
