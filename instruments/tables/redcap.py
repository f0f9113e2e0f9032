"""REDCap's record exports, made to read like any table of answers: a column for each item, holding codes."""

import re
from collections.abc import Mapping
from functools import partial

from instruments.definition import Instrument, Item
from instruments.tables.header import column_key
from instruments.tables.reader import Row, Table
from instruments.tables.redcap_headers import match_labels

_TICKED = frozenset({"1", "1.0", "1,0", "checked", "true", "yes"})
_UNTICKED = frozenset({"", "0", "0.0", "0,0", "unchecked", "false", "no", "na", "nan", "null", "."})
_STATUS_LABELS = frozenset({"complete", "incomplete", "unverified"})


def box_suffix(code: object) -> str:
    """How a box's code ends its column's name: the column for the code -1 is `pain____1`."""
    return re.sub(r"[^a-z0-9_]", "_", str(code).lower())


def adapt(table: Table, instrument: Instrument) -> None:
    """Makes a REDCap export read like any table of answers. Other tables, and those already adapted, are left alone."""
    _drop_prefix(table, instrument)
    boxes = match_labels(table, instrument)
    labelled = _holds_labels(table, by_default=boxes is not None)
    for item in instrument.questions.values():
        if (position := table.position(item.id)) is not None:
            table.recode(position, as_item=item.type in {"choice", "rating"}, several=item.type == "multiple")
        if item.type == "multiple" and not table.has(item.id):
            if columns := (boxes or {}).get(item.id) or _box_columns(table, instrument, item):
                first, *others = columns
                table.rename(first, item.id)
                table.spent.update(others)
                table.rewrite(partial(_gather_boxes, table, item, columns))
        elif labelled and item.type in {"choice", "rating"} and position is not None and not table.is_recoded(position):
            table.rewrite(partial(_code_for_label, position, _codes_by_label(item)))


def is_status(column: str) -> bool:
    return column_key(column).endswith(("_complete", "complete?"))


def find(table: Table, *names: str) -> int | None:
    return next((position for name in names if (position := table.position(name)) is not None), None)


def _drop_prefix(table: Table, instrument: Instrument) -> None:
    """Drops the instrument's prefix from column names: a project of several instruments has `tsqm_q1` for `q1`."""
    if not any(map(table.has, instrument.questions)):
        for name in (*instrument.questions, *instrument.scores, *instrument.attributes):
            if (position := table.position(f"{instrument.key}_{name}")) is not None and not table.has(name):
                table.rename(position, name)


def _box_columns(table: Table, instrument: Instrument, item: Item) -> dict[int, str]:
    for start in (item.id, f"{instrument.key}_{item.id}"):
        found = {table.position(f"{start}___{box_suffix(code)}"): code for code in item.codes}
        if columns := {position: code for position, code in found.items() if position is not None}:
            stem = column_key(f"{start}___")
            others = [
                name for at, name in enumerate(table.columns) if column_key(name).startswith(stem) and at not in found
            ]
            if others:
                table.warnings.append(
                    f"These columns are not boxes of {item.id}, so are not read: {', '.join(others)}."
                )
            if absent := [code for code in item.codes if code not in columns.values()]:
                table.warnings.append(f"These boxes of {item.id} have no column, so are unticked: {', '.join(absent)}.")
            return columns
    return {}


def _gather_boxes(table: Table, item: Item, columns: Mapping[int, str], row: Row) -> Row:
    ticked = []
    for position, code in columns.items():
        cell = row.cells[position]
        # An export may give a ticked box its own label, which could be "No".
        if cell.lower() in _TICKED or (cell != "0" and cell == item.describe(item.codes[code])):
            ticked.append(code)
        elif cell.lower() not in _UNTICKED:
            table.report(row.number, table.heading(position), cell, "A box must be 1 or 0, or Checked or Unchecked.")
    row.cells[next(iter(columns))] = "|".join(ticked)
    return row


def _holds_labels(table: Table, *, by_default: bool) -> bool:
    """Whether an export holds labels, which a form's status shows.

    It matters where a label is a number, and another option's code.
    """
    if table.holds_codes:
        return False
    statuses = [position for position, name in enumerate(table.columns) if is_status(name)]
    cells = (row.cells[position] for row in table.readable_rows() for position in statuses) if statuses else ()
    status = next(filter(None, cells), None)
    table.holds_codes = True  # from here on
    return by_default if status is None else status.lower() in _STATUS_LABELS


def _codes_by_label(item: Item) -> dict[str, str]:
    labels = [option.label for option in item.options]
    codes = {option.label: str(option.code) for option in item.options if labels.count(option.label) == 1}
    ends = ((item.min, item.min_label), (item.max, item.max_label))
    return codes | {f"{point} – {label}": str(point) for point, label in ends if label}


def _code_for_label(position: int, codes: Mapping[str, str], row: Row) -> Row:
    row.cells[position] = codes.get(row.cells[position], row.cells[position])
    return row
