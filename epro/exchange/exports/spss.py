"""An SPSS file for each table."""

from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

from epro.exchange.exports import frames
from epro.exchange.exports.columns import ABSENCES, Cell, Column, clipped
from epro.exchange.exports.tables import Table
from epro.responses.extracts.reader import Reader
from instruments.flow import State

GUIDE = (
    "Absent answers are user-missing: -99 skipped by logic, -98 left unanswered, -97 not reached, -96 not asked. "
    "Where a real answer is that low, the variable uses -999 to -996 and so on. Its value labels always say which."
)
_RESERVED = "all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with"
_EPOCH = date(1582, 10, 14)
_FORMATS = {"date": "SDATE10", "time": "DATETIME20", "time_of_day": "TIME5", "integer": "F10.0", "number": "F12.4"}


def write(reader: Reader, folder: Path) -> None:
    frames.write_all(reader, folder, _write_table, suffix="sav", longest=64, reserved=_RESERVED, guide=GUIDE)


def _write_table(table: Table, names: list[str], columns: list[list[Cell]], path: Path) -> None:
    data: dict[str, Any] = {}
    labels, missing = {}, {}
    for name, column, cells in zip(names, table.columns, columns, strict=True):
        values = {code: clipped(label, 120) for code, label in column.values.items()}
        if column.kind == "text":
            data[name] = pd.Series(frames.texts(cells), dtype=object)
            # A label's value must fit its variable, which is as wide as its longest text.
            width = max((len(text.encode()) for text in data[name]), default=0)
            values = {code: label for code, label in values.items() if len(code.encode()) <= width}
        elif frames.takes_missing_codes(column):
            codes = _missing_codes(column, cells)
            data[name] = pd.Series(frames.coded(cells, codes), dtype=float)
            values |= {code: ABSENCES[state] for state, code in codes.items()}
            missing[name] = [{"lo": min(codes.values()), "hi": max(codes.values())}]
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
        missing_ranges=missing,  # type: ignore[arg-type]
        variable_format={name: _FORMATS[each.kind] for name, each in described.items() if each.kind in _FORMATS},
        variable_measure={name: _measure(column) for name, column in described.items()},
        row_compress=True,
    )


def _missing_codes(column: Column, cells: list[Cell]) -> dict[State, int]:
    lowest = min((each for each in chain(cells, column.values) if isinstance(each, int | float)), default=0)
    first = -99
    while first + len(ABSENCES) > lowest:
        first = first * 10 - 9
    return {state: first + place for place, state in enumerate(ABSENCES)}


def _measure(column: Column) -> str:
    return "nominal" if column.values or column.kind == "text" else "scale"
