"""A column for each tick box of an item, gathered into one cell."""

import re
from collections.abc import Mapping
from functools import partial

from instruments.definition import Instrument, Item
from instruments.tables.cells import fold
from instruments.tables.header import column_key
from instruments.tables.problems import name_some
from instruments.tables.redcap_headers import box_suffix
from instruments.tables.table import Row, Table
from instruments.tables.wordings import code_of, column_texts, stems_and_rows, words

_TICKED = frozenset({"1", "1.0", "1,0", "checked", "true", "yes", "y", "x", "selected"})
_UNTICKED = frozenset(
    {"", "0", "0.0", "0,0", "unchecked", "false", "no", "n", "not selected", "na", "n/a", "nan", "null", "."}
)


def is_ticked(cell: str) -> bool | None:
    """What a single box's cell says. It is None if the cell says neither."""
    return True if cell.lower() in _TICKED else False if cell.lower() in _UNTICKED else None


def gather_boxes(table: Table, instrument: Instrument, item: Item, by_label: Mapping[int, str]) -> None:
    """`by_label` has the codes of the columns that were found by their words."""
    if table.has(item.id):  # ODK and KoBo write the list, and the boxes too
        listed = table.position(item.id)
        table.spent.update(at for at in _other_columns(table, instrument, item) if "/" in table.columns[at])
        table.spent.update(by_label.keys() - {listed})
    elif columns := by_label or _redcap_columns(table, instrument, item) or _checked(table, instrument, item):
        if absent := [code for code in item.codes if code not in columns.values()]:
            table.warnings.append(f"These boxes of {item.id} have no column, so are unticked: {', '.join(absent)}.")
        for position in columns:
            table.recode(position, like=item.id)
        first, *others = columns
        table.rename(first, item.id)
        for position in columns:
            table.translate(position, table.variable(position).as_values)
        table.spent.update(others)
        table.coded.add(first)
        table.rewrite(partial(_gather, table, item, columns))


def _redcap_columns(table: Table, instrument: Instrument, item: Item) -> dict[int, str]:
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
            return columns
    return {}


def _other_columns(table: Table, instrument: Instrument, item: Item) -> dict[int, str | None]:
    """The likes of `where/1`, `pain/where/Head`, `where[1]` and `where_1`, each with its code if it is a box."""
    form = re.compile(rf"(?:[\w./-]+[-/])?{re.escape(item.id)}(?:/(.+)| ?\[(.+)\]|[_.](\w+))", re.IGNORECASE)
    codes = {fold(code): code for code in item.codes}
    labels = {words(option.label): str(option.code) for option in item.options}
    taken = set(map(table.position, (*instrument.questions, *instrument.attributes, *instrument.scores)))
    columns: dict[int, str | None] = {}
    for position, name in enumerate(table.columns):
        if position not in taken and (match := form.fullmatch(code_of(name))):
            box = next(filter(None, match.groups()))
            texts = [text for text in column_texts(table, position) if text != name and position in table.unmapped]
            said = [*(row for text in texts for _, row in stems_and_rows(text)), *texts]
            by_words = next((labels[key] for key in map(words, said) if key and key in labels), None)
            code = by_words or codes.get(fold(box)) or (labels.get(words(box)) if words(box) else None)
            if code is not None or box.isdecimal():
                columns[position] = code
    return columns


def _checked(table: Table, instrument: Instrument, item: Item) -> dict[int, str]:
    found = _other_columns(table, instrument, item)
    columns = {position: code for position, code in found.items() if code is not None}
    strays, codes = found.keys() - columns.keys(), set(columns.values())
    if columns and (len(codes) < len(columns) or (strays and len(codes) < len(item.codes))):
        message = (
            f"These columns do not fit the boxes of {item.id}, whose codes are {name_some(item.codes)}. "
            f"Name each after its box, like {item.id}/{next(iter(item.codes))}."
        )
        table.report(table.header_row, name_some(map(table.heading, found)), "", message)
    return columns


def _gather(table: Table, item: Item, columns: Mapping[int, str], row: Row) -> Row:
    ticked = []
    for position, code in columns.items():
        cell = row.cells[position]
        # An export may give a ticked box its own label, which could be "No", or its own code.
        if cell.lower() in _TICKED or (cell != "0" and cell in (code, item.describe(item.codes[code]))):
            ticked.append(code)
        elif cell.lower() not in _UNTICKED:
            table.report(row.number, table.heading(position), cell, "A box must be 1 or 0, or Checked or Unchecked.")
    row.cells[next(iter(columns))] = "|".join(ticked)
    return row
