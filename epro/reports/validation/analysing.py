"""Reading a study at one moment, and running the statistics on it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from django.utils import timezone

from epro.errors import Refused
from epro.jobs.queue import report_progress
from epro.reports.validation.gathering import Gatherer
from epro.reports.validation.models import ANALYSED, READ, STEPS
from epro.reports.validation.plans import Options
from epro.reports.validation.values import level_of
from epro.reports.validation.variables import Kind, Variable
from epro.responses.extracts.reader import Reader, reading
from epro.responses.extracts.scope import scope_of
from epro.studies.designs import AnalysisPlan
from epro.studies.staff.access import Access, Permission
from instruments.psychometrics.choices import Choices, Stable
from instruments.psychometrics.report import Report

_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?")


def analyse(access: Access, plan: AnalysisPlan, source: Mapping[str, str]) -> Report:
    """The validation report for a plan. `source` opens the list of what the report was made from."""
    from instruments.psychometrics.build import build_report  # loads the scientific libraries

    options = Options(access, plan.instrument)
    options.check(plan)
    with reading(scope_of(access, permission=Permission.ANALYSE)) as reader:
        gatherers = _gather(reader, options, plan)
    first, *second = gatherers
    if not len(first.data):
        raise Refused(f"No {first.instrument.short_title} questionnaire has been submitted that fits these choices.")
    first.data.source |= {**source, "Sites": ", ".join(site.name for site in reader.sites.values())}
    if plan.only:
        first.data.source["Only"] = options.offered["only"][plan.only]
    for each in gatherers:
        first.data.source |= _definitions(each)

    def progress(done: int, total: int) -> None:
        report_progress(READ + (ANALYSED - READ) * done // total, STEPS)

    report = build_report(first.data, _choices(plan, options), progress, second=second[0].data if second else None)
    notes = [note for each in gatherers for note in _cautions(each)]
    if plan.only:
        notes.append(f"This report covers one subgroup. {options.offered['only'][plan.only]}.")
    return replace(report, notes=(*notes, *report.notes))


def _gather(reader: Reader, options: Options, plan: AnalysisPlan) -> list[Gatherer]:
    named = (plan.arm, *plan.groups, *plan.characteristics, *plan.covariates, *plan.measures, plan.anchor)
    variables = [options.variables[key] for key in dict.fromkeys(named) if key]
    numeric = _numeric_attributes(reader, variables)
    gatherers = [Gatherer(reader.forms[plan.instrument], options, plan, variables, numeric)]
    if plan.compare_with:
        other = plan.model_copy(update={"version": None})
        gatherers.append(Gatherer(reader.forms[plan.compare_with], options, other, variables, numeric))
    subgroup, _, level = plan.only.partition("=")
    today = timezone.localdate()
    for person in reader.people(progress=lambda done, total: report_progress(READ * done // (total or 1), STEPS)):
        if not subgroup or level_of(options.variables[subgroup], person) == level:
            for gatherer in gatherers:
                gatherer.add(person, today)
    return gatherers


def _numeric_attributes(reader: Reader, variables: list[Variable]) -> set[str]:
    """The keys of the free-text attributes, such as an age, in which everyone has a number or nothing."""
    free = [each for each in variables if each.kind == Kind.ATTRIBUTE and not each.levels]
    if free:
        for given in reader.scope.participants().using(reader.using).values_list("attributes", flat=True).iterator():
            free = [each for each in free if _NUMBER.fullmatch(given.get(each.name) or "0")]
    return {each.key for each in free}


def _choices(plan: AnalysisPlan, options: Options) -> Choices:
    levels = options.variables[plan.anchor].levels if plan.anchor else {}
    stable = tuple(label for level, label in levels.items() if level in plan.stable_levels)
    return Choices(
        main=plan.main or None,
        follow_up=plan.follow_up or None,
        arm=plan.arm or None,
        groups=tuple(plan.groups),
        characteristics=tuple(plan.characteristics),
        covariates=tuple(plan.covariates),
        measures=tuple(plan.measures),
        anchor=plan.anchor or None,
        anchor_is_change=plan.anchor_is_change and not levels,
        stable=Stable(levels=stable, low=plan.stable_from, high=plan.stable_to),
        retest_without_anchor=plan.retest_without_anchor,
        overall=plan.overall or None,
        components=plan.components,
        leave_out_incomplete=plan.leave_out_incomplete,
    )


def _definitions(gatherer: Gatherer) -> dict[str, str]:
    title = gatherer.instrument.short_title
    wordings = Counter({", ".join(filter(None, kind)): count for kind, count in gatherer.wordings.items()})
    return {
        f"{title} definition": _counted(Counter({f"Version {n}": count for n, count in gatherer.versions.items()})),
        f"{title} wording": _counted(wordings),
    }


def _counted(counts: Counter[str]) -> str:
    return "; ".join(f"{name} (n = {count:,})" for name, count in sorted(counts.items())) or "None"


def _cautions(gatherer: Gatherer) -> Iterator[str]:
    title = gatherer.instrument.short_title
    if count := sum(count for (kind, _, _), count in gatherer.wordings.items() if kind == "stand-in"):
        total = gatherer.wordings.total()
        which = f"The only {title} was" if total == 1 else f"{count:,} of the {total:,} {title} questionnaires were"
        yield (
            f"{which} given in stand-in wording, "
            "not the validated text. Bands, thresholds and the paper's figures are not established for it."
        )
    for number, count in sorted(gatherer.left_out.items()):
        yield f"Version {number} of {title} has other questions or scoring, so it is left out (n = {count:,})."
