"""A Stata file for each table, in the format of Stata 14 and later."""

from datetime import date
from itertools import chain, count, repeat
from pathlib import Path
from string import ascii_lowercase
from struct import unpack_from
from typing import Any

import pandas as pd
import pyreadstat

from epro.errors import Refused
from epro.exchange.exports import frames
from epro.exchange.exports.columns import Cell, clipped
from epro.exchange.exports.tables import Table
from epro.responses.extracts.reader import Reader

GUIDE = (
    "Absent answers are extended missing values: .a skipped by logic, .b left unanswered, .c not reached, "
    '.d not asked. An answer of "does not apply" is .e, or .f and on for a question\'s further such codes. Stata '
    "labels only whole numbers; value_labels.csv also has the labels of text codes, and marks those that do not apply."
)
_RESERVED = r"byte|double|float|if|in|int|long|using|with|str(\d.*|l)"
_EPOCH = date(1960, 1, 1)
_CLOCKS = {
    "date": (1, "%tdCCYY-NN-DD"),
    "time": (86_400_000, "%tcCCYY-NN-DD_HH:MM:SS"),
    "time_of_day": (86_400_000, "%tcHH:MM"),
    "local_time": (86_400_000, "%tcCCYY-NN-DD_HH:MM"),
}
_LABELLED = range(-2_147_483_647, 2_147_483_621)
_LONGEST_NAME, _NAME_BYTES, _MOST_VARIABLES = 32, 129, 32_767


def write(reader: Reader, folder: Path) -> None:
    frames.write_all(reader, folder, _write_table, suffix="dta", longest=_LONGEST_NAME, reserved=_RESERVED, guide=GUIDE)


def _write_table(table: Table, names: list[str], columns: list[list[Cell]], path: Path) -> None:
    if len(names) > _MOST_VARIABLES:
        raise Refused(
            f"A Stata file holds {_MOST_VARIABLES:,} variables, and {table.name} needs more. Export it as CSV."
        )
    data: dict[str, Any] = {}
    labels: dict[str, dict[Any, str]] = {}
    missing, formats = {}, {}
    for name, column, cells in zip(_working_names(names), table.columns, columns, strict=True):
        if column.kind == "text":
            data[name] = pd.Series(frames.texts(cells), dtype=object)
        elif column.kind in _CLOCKS:
            per_day, formats[name] = _CLOCKS[column.kind]
            data[name] = pd.Series(frames.since(_EPOCH, cells, per_day=per_day), dtype=float)
        elif frames.takes_missing_codes(column):
            absences = frames.missing_labels(column)
            codes = dict(zip(absences, chain(ascii_lowercase, repeat("z")), strict=False))
            numbers = [each if isinstance(each, str) else float(each) for each in frames.coded(cells, codes)]
            data[name] = pd.Series(numbers, dtype=object if any(type(each) is str for each in numbers) else float)
            missing[name] = sorted(set(codes.values()))
            labels[name] = {code: clipped(absences[each], 1000) for each, code in codes.items()}
        else:
            data[name] = pd.Series(cells, dtype=float)
        if column.is_numeric and column.values:
            real = (code for code in sorted(column.values) if code in _LABELLED and not column.never_applies(code))
            own = {code: clipped(column.values[code], 1000) for code in real}
            labels[name] = own | labels.get(name, {})
        cells.clear()
    pyreadstat.write_dta(
        pd.DataFrame(data, copy=False),
        path,
        version=14,
        file_label=clipped(table.title, 80),
        column_labels=[clipped(column.label, 80) for column in table.columns],
        variable_value_labels=labels,
        missing_user_values=missing,
        variable_format=formats,
    )
    _rename(path, names)


def _working_names(names: list[str]) -> list[str]:
    """The names to give the library, which calls a variable's labels by its name and place: q1 at place 12 is q112.

    Where that would be too long for Stata, or the same as for q11 at place 2, it gets a short name for the time being.
    """
    taken = {f"{name}{place}" for place, name in enumerate(names)} | set(names)
    working, used = [], set()
    for place, name in enumerate(names):
        given = name
        if len(f"{name}{place}") > _LONGEST_NAME or f"{name}{place}" in used:
            choices = (f"labels{place}_{turn}_" for turn in count())
            given = next(each for each in choices if taken.isdisjoint((each, f"{each}{place}")))
        used.add(f"{given}{place}")
        working.append(given)
    return working


def _rename(path: Path, names: list[str]) -> None:
    """Puts the variables' own names in a file. Its map gives where they start, and each has a field of fixed width."""
    with path.open("r+b") as file:
        start = file.read(1024)
        order = "<" if b"<byteorder>LSF" in start[:80] else ">"
        places = unpack_from(f"{order}4Q", start, start.rindex(b"</header><map>") + len(b"</header><map>"))
        file.seek(places[3] + len(b"<varnames>"))
        file.writelines(name.encode().ljust(_NAME_BYTES, b"\0") for name in names)
