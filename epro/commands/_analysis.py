"""The options of `epro analyse` that name columns and make the analyst's choices."""

import argparse
import math

from epro.commands._answers import read_list
from epro.errors import Refused
from instruments.psychometrics.choices import Choices, Stable
from instruments.psychometrics.dataset import Dataset
from instruments.psychometrics.reading import Columns
from instruments.tables.answers import AnswerTable
from instruments.tables.problems import name_some

_LISTS = {
    "--groups": "known groups to compare; a number with over eight values is cut into thirds",
    "--characteristics": "to describe the sample, and to regress bands on",
    "--covariates": "to adjust the regressions for",
    "--measures": "other measures, to correlate with the scores",
    "--categories": "which of these columns are categories, though written as numbers",
}


def add_analysis_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("columns", "An item's id may stand for a column.").add_argument
    add("--participant", metavar="COLUMN", help="who answered (default: code)")
    add("--timepoint", metavar="COLUMN", help="at which visit (default, with --main: timepoint)")
    add("--arm", metavar="COLUMN", help="the treatment arm")
    for name, text in _LISTS.items():
        add(name, type=read_list, action="extend", default=[], metavar="COLUMN,...", help=text)
    add("--anchor", metavar="COLUMN", help="says, at the follow-up, who has changed")
    add("--seconds", metavar="COLUMN", help="the time taken")
    add("--weight", metavar="COLUMN", help="survey weights, for the share in each band")

    add = parser.add_argument_group("choices").add_argument
    add("--main", metavar="TIMEPOINT", help="the timepoint to analyse (default: every row)")
    add("--follow-up", metavar="TIMEPOINT", help="a later one, for retest and responsiveness")
    add("--stable", metavar="VALUE,...|LOW..HIGH", help="the anchor's values that mean no change (default: 0)")
    add("--anchor-is-change", action="store_true", help="use the anchor's change between the two timepoints")
    add("--overall", metavar="SCORE", help="the score to regress on the others")
    add("--components", type=_positive, metavar="N", help="how many to rotate (default: eigenvalues over 1)")
    add("--leave-out-incomplete", action="store_true", help="leave out rows with 70%% or more unanswered")
    add("--compare", nargs=2, metavar=("INSTRUMENT", "FILE"), help="another form with the same score ids")


def columns_of(options: argparse.Namespace, answers: AnswerTable, *, variables: bool) -> Columns:
    if options.follow_up is not None and options.main in {None, options.follow_up}:
        raise Refused("--follow-up needs --main, naming a different timepoint.")
    if options.anchor and options.follow_up is None:
        raise Refused("--anchor needs --main and --follow-up.")
    if (options.stable or options.anchor_is_change) and not options.anchor:
        raise Refused("--stable and --anchor-is-change need --anchor.")
    ranged = options.anchor_is_change or ".." in (options.stable or "")
    numbers = [*options.measures, options.weight, options.anchor if ranged else None]
    named = [options.arm, options.anchor, *options.groups, *options.characteristics, *options.covariates, *numbers]
    others = [name for name in dict.fromkeys(named) if name and name not in answers.instrument.questions]
    if variables and (strays := [name for name in options.categories if name in numbers or name not in others]):
        raise Refused(f"--categories {strays[0]}: name a column that is a group, characteristic or covariate.")
    return Columns(
        participant=options.participant or (None if options.follow_up is None else "code"),
        timepoint=options.timepoint or (None if options.main is None else "timepoint"),
        seconds=options.seconds if variables else None,
        variables=others if variables else (),
        numbers=list(filter(None, numbers)),
        categories=[*options.categories, *filter(None, [options.arm])],
    )


def choices_of(options: argparse.Namespace, dataset: Dataset) -> Choices:
    lists = {
        name: tuple(dict.fromkeys(getattr(options, name)))
        for name in ("groups", "characteristics", "covariates", "measures")
    }
    return Choices(
        main=options.main,
        follow_up=options.follow_up,
        arm=options.arm,
        groups=lists["groups"],
        characteristics=lists["characteristics"],
        covariates=lists["covariates"],
        measures=lists["measures"],
        anchor=options.anchor,
        anchor_is_change=options.anchor_is_change,
        stable=_stable(options, dataset) if options.anchor else Stable(),
        retest_without_anchor=True,
        overall=options.overall,
        components=options.components,
        weight=options.weight,
        leave_out_incomplete=options.leave_out_incomplete,
    )


def check_timepoints(dataset: Dataset, options: argparse.Namespace) -> None:
    known = dataset.timepoint.values
    for name, key in (("--main", options.main), ("--follow-up", options.follow_up)):
        if key is not None and key not in known:
            raise Refused(f"{name} {key}: no row has this timepoint. The table has: {name_some(known) or 'none'}.")


def _stable(options: argparse.Namespace, dataset: Dataset) -> Stable:
    variable, item = dataset.variables.get(options.anchor), dataset.instrument.questions.get(options.anchor)
    levels = {level: level for level in variable.levels} if variable else {}
    if item and item.type == "choice" and not options.anchor_is_change:
        levels = {name: each.label for each in item.options for name in (str(each.code), each.label)}
    if levels:
        chosen = [options.stable] if options.stable in levels else read_list(options.stable or "0")
        if not chosen or not levels.keys() >= set(chosen):
            raise Refused(f"--stable must say which values of {options.anchor} mean no change: {name_some(levels)}.")
        return Stable(levels=tuple(levels[name] for name in chosen))
    first, _, last = (options.stable or "0").partition("..")
    try:
        low, high = float(first), float(last or first)
    except ValueError:
        low = high = math.nan
    if not (math.isfinite(low + high) and low <= high):
        raise Refused(f"--stable {options.stable}: {options.anchor} is a number, so write one, or a range like 2..4.")
    return Stable(low=low, high=high)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("write a whole number, 1 or more")
    return int(text)
