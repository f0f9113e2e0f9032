"""An SPSS file for each table."""

from collections.abc import Collection
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

from epro.exchange.exports import frames
from epro.exchange.exports.columns import Cell, Column, clipped
from epro.exchange.exports.tables import Table
from epro.responses.extracts.reader import Reader

GUIDE = (
    "Absent answers are user-missing: -99 skipped by logic, -98 left unanswered, -97 not reached, -96 not asked. "
    "Where a real answer is that low, the variable uses -999 to -996 and so on. Its value labels always say which. "
    '"Does not apply" is user-missing too, under its own code; it is -95 and on where a question has several such '
    "codes, or one that means something else in another version. value_labels.csv has the question's own codes."
)
_RESERVED = "all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with"
_EPOCH = date(1582, 10, 14)
_FORMATS = {
    "date": "SDATE10",
    "time": "DATETIME20",
    "time_of_day": "TIME5",
    "local_time": "DATETIME17",
    "integer": "F10.0",
    "number": "F12.4",
}


def write(reader: Reader, folder: Path) -> None:
    frames.write_all(reader, folder, _write_table, suffix="sav", longest=64, reserved=_RESERVED, guide=GUIDE)


def _write_table(table: Table, names: list[str], columns: list[list[Cell]], path: Path) -> None:
    data: dict[str, Any] = {}
    labels = {}
    missing: dict[str, list[Any]] = {}
    for name, column, cells in zip(names, table.columns, columns, strict=True):
        values = {code: clipped(label, 120) for code, label in column.values.items()}
        if column.kind == "text":
            data[name] = pd.Series(frames.texts(cells), dtype=object)
            # A label's value must fit its variable, which is as wide as its longest text.
            width = max((len(text.encode()) for text in data[name]), default=0)
            values = {code: label for code, label in values.items() if len(code.encode()) <= width}
            # SPSS takes three missing texts, of up to eight bytes.
            if declared := [code for code in values if column.never_applies(code) and len(code.encode()) <= 8]:
                missing[name] = declared[:3]
        elif frames.takes_missing_codes(column):
            kept = _kept(column)
            absences = {each: label for each, label in frames.missing_labels(column).items() if each not in kept}
            codes = _missing_codes(column, cells, absences)
            data[name] = pd.Series(frames.coded(cells, codes | kept), dtype=float)
            values |= {code: clipped(absences[each], 120) for each, code in codes.items()}
            missing[name] = [{"lo": min(codes.values()), "hi": max(codes.values())}, *kept.values()]
        else:
            numbers = cells if column.is_numeric else frames.since(_EPOCH, cells, per_day=86_400)
            data[name] = pd.Series(numbers, dtype=float)
        if values:
            labels[name] = values
        cells.clear()
    described = dict(zip(names, table.columns, strict=True))
    pyreadstat.write_sav(
        pd.DataFrame(data, copy=False),
        path,
        file_label=clipped(table.title, 64),
        column_labels=[clipped(column.label, 255) for column in table.columns],
        variable_value_labels=labels,
        missing_ranges=missing,
        variable_format={name: _FORMATS[each.kind] for name, each in described.items() if each.kind in _FORMATS},
        variable_measure={name: _measure(column) for name, column in described.items()},
        row_compress=True,
    )


def _kept(column: Column) -> dict[Any, int]:
    """The "does not apply" that keeps its code. Beside a range, SPSS takes one missing value and no more."""
    codes = list(column.inapplicable)
    return {frames.Inapplicable(codes[0]): codes[0]} if len(codes) == 1 and column.never_applies(codes[0]) else {}


def _missing_codes(column: Column, cells: list[Cell], absences: Collection[Any]) -> dict[Any, int]:
    lowest = min((each for each in chain(cells, column.values) if isinstance(each, int | float)), default=0)
    first = -99
    while first + len(absences) > lowest:
        first = first * 10 - 9
    return {each: first + place for place, each in enumerate(absences)}


def _measure(column: Column) -> str:
    return "nominal" if column.values or column.kind == "text" else "scale"
