"""The arguments of every command that reads a table of answers."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

from epro.commands._failures import problem_lines
from epro.commands._mapping import add_mapping_arguments as add_mapping_arguments
from epro.commands._mapping import mapping_from as mapping_from
from epro.commands._mapping import read_pairs as read_pairs
from epro.errors import Refused
from instruments import library
from instruments.definition import Instrument
from instruments.loader import load_file
from instruments.tables import CellError, DateReader, Problem, Table, open_table, peek_table
from instruments.tables.answers import AnswerTable
from instruments.tables.bad_rows import leaving_out, write_bad_rows
from instruments.tables.header import column_key
from instruments.tables.problems import name_some
from instruments.tables.reader import Source, rereadable
from instruments.tables.systems import warn_of_rows

_Result = TypeVar("_Result")


def add_answer_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instrument", metavar="INSTRUMENT", help=f"a definition file, or one of: {', '.join(library.keys())}")
    add("file", metavar="FILE", help="a CSV, XLSX, XLS, ODS, SPSS or Stata file; - for standard input")
    add(
        "--as-of",
        type=_day,
        metavar="YYYY-MM-DD",
        help="the date that rules take as today, with a time if they read now (default: completed_on, or today)",
    )
    add_coding_arguments(parser)
    add_reading_arguments(parser)
    add_mapping_arguments(parser)


def add_coding_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--map", type=read_pairs, action="extend", default=[], metavar="COLUMN=ITEM,...", help="rename columns to items"
    )
    add("--missing", type=read_list, action="extend", default=[], metavar="CODE,...", help="codes that mean no answer")


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--date-order", choices=["dmy", "mdy"], help="how to read 03/04/2027, where no other date settles it")
    add("--encoding", help="a text file's encoding, if it is not Unicode or Windows-1252")
    add("--sheet", help="the sheet to read, if several could be meant")


@contextmanager
def open_answers(options: argparse.Namespace) -> Iterator[AnswerTable]:
    """Opens the table of answers, and prints its warnings once it has been read without error."""
    with _source(options) as source, _opened(options, source, frozenset()) as answers:
        yield answers


def read_answers(options: argparse.Namespace, use: Callable[[AnswerTable], _Result]) -> _Result:
    """Gives `use` the table of answers. With `--bad-rows`, it does so again without the rows that had problems."""
    with _source(options) as source:

        def read(skip_rows: frozenset[int]) -> _Result:
            with _opened(options, source, skip_rows) as answers:
                return use(answers)

        if not getattr(options, "bad_rows", None):
            return read(frozenset())
        check_bad_rows_path(options.bad_rows, options.file)
        result, problems = leaving_out(read)
        with peek_table(source, **_reading(options, _instrument(options.instrument))) as table:
            print(f"epro: warning: {save_bad_rows(table, problems, options.bad_rows)}", file=sys.stderr)
        return result


def check_bad_rows_path(path: Path, table: str | Path) -> None:
    if path.exists() and Path(table).exists() and path.samefile(table):
        raise Refused("--bad-rows names the table itself. Name another file.")


def save_bad_rows(table: Table, problems: list[Problem], path: Path) -> str:
    """Writes the left-out rows, even if there are none, lest an earlier run's remain. Returns what to tell the user."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        count = write_bad_rows(table, problems, file)
    summary = f"{count:,} bad {'row was' if count == 1 else 'rows were'} left out, and written to {path}."
    return "\n".join([summary, *problem_lines(problems)])


def _source(options: argparse.Namespace) -> AbstractContextManager[Source]:
    return rereadable(sys.stdin.buffer) if options.file == "-" else nullcontext(options.file)


def _reading(options: argparse.Namespace, instrument: Instrument) -> dict[str, Any]:
    expected = [*instrument.questions, *instrument.attributes]
    check_renames(options.map, ["code", "completed_on", "completed_time", *expected], instrument)
    mapping = mapping_from(options)
    return {"expected": expected, "mapping": mapping, "encoding": options.encoding, "sheet": options.sheet}


@contextmanager
def _opened(options: argparse.Namespace, source: Source, skip_rows: frozenset[int]) -> Iterator[AnswerTable]:
    instrument = _instrument(options.instrument)
    with open_table(source, skip_rows=skip_rows, **_reading(options, instrument)) as table:
        now = options.as_of if isinstance(options.as_of, datetime) else None
        today = now.date() if now else options.as_of
        yield AnswerTable(
            table, instrument, missing=options.missing, date_order=options.date_order, today=today, now=now
        )
        warn_of_rows(table)
    asked = {question.key.casefold() for question in table.asked}
    if idle := [key for key in table.mapping.assumptions if key.casefold() not in asked]:
        table.warnings.append(f"--assume changed nothing for {name_some(idle)}: the table raises no such question.")
    for warning in table.warnings:
        print(f"epro: warning: {warning}", file=sys.stderr)


def _instrument(name: str) -> Instrument:
    keys = library.keys()
    if name.lower() in keys:
        return library.load(name.lower())
    if not Path(name).exists():
        raise Refused(f"{name!r} is neither a definition file nor one of the instruments: {', '.join(keys)}.")
    return load_file(name)


def check_renames(pairs: list[tuple[str, str]], known: list[str], instrument: Instrument) -> None:
    ticked = [item for item in instrument.questions.values() if item.type == "multiple"]
    boxes = [f"{item.id}/{code}" for item in ticked for code in item.codes]
    targets, seen = set(map(column_key, [*known, *boxes])), set()
    for column, item in pairs:
        if column_key(item) not in targets:
            raise Refused(f"--map {column}={item}: {instrument.short_title} has no item {item!r}. Write COLUMN=ITEM.")
        if column_key(column) in seen:
            raise Refused(f"--map names the column {column!r} twice.")
        seen.add(column_key(column))


def read_list(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


def _day(text: str) -> date:
    try:
        return DateReader().moment(text) or DateReader().read(text)
    except CellError:
        raise argparse.ArgumentTypeError(f"write {text!r} as a date like 2027-04-25") from None
