"""The arguments of every command that reads a table of answers."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from epro.errors import Refused
from instruments import library
from instruments.definition import Instrument
from instruments.loader import load_file
from instruments.tables import CellError, DateReader, open_table
from instruments.tables.answers import AnswerTable
from instruments.tables.header import column_key


def add_answer_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instrument", metavar="INSTRUMENT", help=f"a definition file, or one of: {', '.join(library.keys())}")
    add("file", metavar="FILE", help="a CSV, XLSX, XLS or ODS file with a column for each item; - for standard input")
    add(
        "--as-of",
        type=_day,
        metavar="YYYY-MM-DD",
        help="the date that rules take as today (default: completed_on, or today)",
    )
    add_coding_arguments(parser)
    add_reading_arguments(parser)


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
    instrument = _instrument(options.instrument)
    known = ["code", *instrument.questions, *instrument.attributes]
    check_renames(options.map, known, instrument)
    source = sys.stdin.buffer if options.file == "-" else options.file
    with open_table(
        source, expected=known[1:], renames=dict(options.map), encoding=options.encoding, sheet=options.sheet
    ) as table:
        yield AnswerTable(
            table, instrument, missing=options.missing, date_order=options.date_order, today=options.as_of
        )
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
    targets, seen = set(map(column_key, known)), set()
    for column, item in pairs:
        if column_key(item) not in targets:
            raise Refused(f"--map {column}={item}: {instrument.short_title} has no item {item!r}. Write COLUMN=ITEM.")
        if column_key(column) in seen:
            raise Refused(f"--map names the column {column!r} twice.")
        seen.add(column_key(column))


def read_list(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


def read_pairs(text: str) -> list[tuple[str, str]]:
    pairs = [(column.strip(), item.strip()) for column, _, item in (each.rpartition("=") for each in read_list(text))]
    if not all(map(all, pairs)):
        raise argparse.ArgumentTypeError("write COLUMN=ITEM, with commas between pairs, such as DPQ010=q1,DPQ020=q2")
    return pairs


def _day(text: str) -> date:
    try:
        return DateReader().read(text)
    except CellError:
        raise argparse.ArgumentTypeError(f"write {text!r} as a date like 2027-04-25") from None
