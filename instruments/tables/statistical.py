"""Turns an SPSS or Stata file into rows of text, in the process that `sheets` runs."""

import math
from collections.abc import Callable, Iterator
from typing import IO, Any

import pyreadstat

from instruments.tables import limits
from instruments.tables.cells import cell_text, tidy
from instruments.tables.problems import TableError
from instruments.tables.variables import Variable


def read_cases(file: IO[bytes], *, spss: bool) -> tuple[list[Variable], Iterator[list[str]]]:
    """The variables, and the rows with the names first."""
    read: Callable[..., Any] = pyreadstat.read_sav if spss else pyreadstat.read_dta
    _, about = read(file, metadataonly=True, output_format="dict")
    names = about.column_names
    most = min(limits.ROWS, limits.SHEET_CELLS // max(len(names), 1))
    too_long = TableError(f"With {len(names):,} variables, a file may have {most:,} cases at most. Save it as CSV.")
    if (about.number_rows or 0) > most:
        raise too_long
    file.seek(0)
    # The number of cases need not be stated.
    data, about = read(file, user_missing=True, output_format="dict", row_limit=most + 1)
    if names and len(data[names[0]]) > most:
        raise too_long
    variables = [_variable(name, data[name], about) for name in names]
    return variables, _rows(names, [data[name] for name in names])


def _rows(names: list[str], columns: list[list[object]]) -> Iterator[list[str]]:
    yield names
    for values in zip(*columns, strict=True):
        yield [_text(value) for value in values]


def _variable(name: str, values: list[Any], about: Any) -> Variable:
    if about.readstat_variable_types[name] == "float":
        # Stata's usual type keeps seven digits, so its 72.3 comes as 72.30000305.
        values[:] = [
            float(f"{value:.7g}") if isinstance(value, float) and not value.is_integer() else value for value in values
        ]
    labels = about.variable_value_labels.get(name, {})
    missing = {
        _text(value)
        for each in about.missing_ranges.get(name, [])
        for value in {*values, *labels}
        if type(value) is type(each["lo"]) and _within(value, each["lo"], each["hi"])
    }
    if about.readstat_variable_types[name] != "string":  # so a letter is one of Stata's .a to .z
        values[:] = map(_dotted, values)
        labels = {_dotted(value): label for value, label in labels.items()}
        missing |= {value for value in (*values, *labels) if isinstance(value, str)}
    label = tidy(about.column_names_to_labels.get(name) or "")
    return Variable(label, {_text(value): tidy(text) for value, text in labels.items()}, sorted(missing))


def _dotted(value: object) -> object:
    return f".{value}" if isinstance(value, str) else value


def _within(value: Any, low: Any, high: Any) -> bool:
    # An end that SPSS writes as LO or HI may come as NaN, to which nothing compares.
    return value == value and not (value < low or value > high)


def _text(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return cell_text(value).strip()
