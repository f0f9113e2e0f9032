"""A Stata file for each table, in the format of Stata 14 and later."""

from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

from epro.exchange.exports import frames
from epro.exchange.exports.columns import ABSENCES, Cell, clipped
from epro.exchange.exports.tables import Table
from epro.responses.extracts.reader import Reader

GUIDE = (
    "Absent answers are extended missing values: .a skipped by logic, .b left unanswered, .c not reached, "
    ".d not asked. Stata labels only whole numbers; value_labels.csv also has the labels of text codes."
)
_CODES = dict(zip(ABSENCES, "abcd", strict=True))
_RESERVED = r"byte|double|float|if|in|int|long|using|with|str(\d.*|l)"
_EPOCH = date(1960, 1, 1)
_CLOCKS = {
    "date": (1, "%tdCCYY-NN-DD"),
    "time": (86_400_000, "%tcCCYY-NN-DD_HH:MM:SS"),
    "time_of_day": (86_400_000, "%tcHH:MM"),
}
_LABELLED = range(-2_147_483_647, 2_147_483_621)


def write(reader: Reader, folder: Path) -> None:
    frames.write_all(reader, folder, _write_table, suffix="dta", longest=32, reserved=_RESERVED, guide=GUIDE)


def _write_table(table: Table, names: list[str], columns: list[list[Cell]], path: Path) -> None:
    data: dict[str, Any] = {}
    labels: dict[str, dict[Any, str]] = {}
    missing, formats = {}, {}
    for name, column, cells in zip(names, table.columns, columns, strict=True):
        if column.kind == "text":
            data[name] = pd.Series(frames.texts(cells), dtype=object)
        elif column.kind in _CLOCKS:
            per_day, formats[name] = _CLOCKS[column.kind]
            data[name] = pd.Series(frames.since(_EPOCH, cells, per_day=per_day), dtype=float)
        elif frames.takes_missing_codes(column):
            numbers = [each if isinstance(each, str) else float(each) for each in frames.coded(cells, _CODES)]
            data[name] = pd.Series(numbers, dtype=object if any(type(each) is str for each in numbers) else float)
            missing[name] = list(_CODES.values())
            labels[name] = {code: ABSENCES[state] for state, code in _CODES.items()}
        else:
            data[name] = pd.Series(cells, dtype=float)
        if column.is_numeric and column.values:
            own = {code: clipped(label, 1000) for code, label in sorted(column.values.items()) if code in _LABELLED}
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
