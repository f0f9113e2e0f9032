"""Make the validation report from a table of answers, with no database. Without options, all rows are one sample."""

import argparse
import json
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from epro.commands._analysis import add_analysis_arguments, check_timepoints, choices_of, columns_of
from epro.commands._answers import add_answer_arguments, read_answers
from epro.errors import Refused
from epro.reports.validation.files import check_path, write_report
from instruments.psychometrics.choices import Choices
from instruments.psychometrics.dataset import Dataset
from instruments.psychometrics.reading import read_dataset
from instruments.psychometrics.text import as_text
from instruments.tables.answers import AnswerTable
from instruments.tables.problems import name_rows, name_some


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_answer_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON in place of the tables")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the report as a .pdf or an .xlsx")
    add_analysis_arguments(parser)


def run(options: argparse.Namespace) -> None:
    if options.output:
        check_path(options.output)
    dataset, choices = _read(options)
    check_timepoints(dataset, options)
    second = None
    if options.compare:
        instrument, file = options.compare
        other = {"instrument": instrument, "file": file, "bad_rows": None}  # that file holds the first table's rows
        second, _ = _read(argparse.Namespace(**vars(options) | other), alone=True)
        if second.instrument.scores.keys().isdisjoint(dataset.instrument.scores):
            raise Refused(f"--compare: {second.instrument.short_title} has no score id in common with the first.")
        dataset.source["Second file"] = second.source["File"]

    from instruments.psychometrics.build import build_report  # SciPy takes a while, and a bad file need not wait

    report = build_report(dataset, choices, second=second)
    if options.output:
        write_report(report, options.output)
    if options.json:
        print(json.dumps(report.as_data(), allow_nan=False))
    elif not options.output:
        sys.stdout.buffer.write(as_text(report).encode())


def _read(options: argparse.Namespace, *, alone: bool = False) -> tuple[Dataset, Choices]:
    dataset = read_answers(options, partial(_dataset, options, alone))
    return dataset, Choices() if alone else choices_of(options, dataset)


def _dataset(options: argparse.Namespace, alone: bool, answers: AnswerTable) -> Dataset:
    instrument, table = answers.instrument, answers.table
    if options.overall and options.overall not in instrument.scores and not alone:
        raise Refused(f"--overall {options.overall}: the scores are {name_some(instrument.scores)}.")
    file = "standard input" if options.file == "-" else Path(options.file).name.encode(errors="replace").decode()
    mapping = table.mapping
    changes = {
        "Columns renamed": _pairs(dict(options.map)),
        "Codes for no answer": ", ".join(options.missing),
        "Columns not read": ", ".join(column for column, target in mapping.renames.items() if not target),
        "Values recoded": "; ".join(f"{target}: {_pairs(values)}" for target, values in mapping.recodes.items()),
        "Columns joined": _pairs({target: "+".join(columns) for target, columns in mapping.joins.items()}),
        "Values for all rows": _pairs(mapping.constants),
        "Assumed": _pairs(mapping.assumptions),
        "Bad rows left out": name_rows(table.skipped),
    }
    source = {"File": file, "Instrument": instrument.key} | {name: text for name, text in changes.items() if text}
    dataset = read_dataset(answers, columns_of(options, answers, variables=not alone), source)
    if not len(dataset):
        table.warnings.append("The table has no rows below its header.")
    return dataset


def _pairs(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())
