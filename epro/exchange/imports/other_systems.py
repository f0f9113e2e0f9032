"""Answers as another system exports them, made to read like any table with a `code` and a `completed_on`."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from instruments.definition import Instrument
from instruments.tables import CellError, DateReader, Row, Table
from instruments.tables.header import column_key
from instruments.tables.problems import name_rows
from instruments.tables.redcap_rows import adapt_columns
from instruments.tables.systems import System, recognise


def adapt_export(table: Table, instrument: Instrument) -> Callable[[Row], bool]:
    """Adapts the table, and gives a test for a survey that was begun but never sent."""
    system, is_abandoned = recognise(table), adapt_columns(table, instrument)
    if system is None:
        return is_abandoned
    unfinished = {row.number for row in _whole_rows(table) if system.unfinished(row)}
    _take_columns(table, instrument, system)
    if not_real := {row.number for row in _whole_rows(table) if system.not_real(row)}:
        table.rewrite(lambda row: None if row.number in not_real else row)
        what = "a preview, a test, spam or rejected"
        table.warnings.append(f"{system.name} marks these as {what}, so they are passed over: {name_rows(not_real)}.")
    return lambda row: row.number in unfinished


def _whole_rows(table: Table) -> Iterator[Row]:
    return (row for row in table.original_rows() if len(row.cells) == len(table.headings))


def _take_columns(table: Table, instrument: Instrument, system: System) -> None:
    taken = {table.position(name) for name in ("code", "completed_on", "timepoint", *instrument.questions)}
    for name, position in (("code", system.code), ("completed_on", system.completed_on)):
        if position is not None and not table.has(name) and position not in taken | table.spent:
            table.rename(position, name)
            taken.add(position)
    table.spent |= system.bookkeeping - taken
    if (day := table.position("completed_on")) is not None and day == system.completed_on:

        def with_its_zone(row: Row) -> Row:
            row.cells[day] = system.completed_at(row) or table.mapping.constants.get("completed_on", "")
            return row

        table.rewrite(with_its_zone)
        _warn_of_late_ends(table, day)


def _warn_of_late_ends(table: Table, end: int) -> None:
    """ODK and KoBo set a form's `end` again each time that it is saved, which may be weeks after it was filled in."""
    if column_key(table.heading(end)) != "end" or (start := table.position("start")) is None:
        return
    late = []
    for row in _whole_rows(table):
        with suppress(CellError):
            if (DateReader().read(row.cells[end]) - DateReader().read(row.cells[start])).days > 1:
                late.append(row.number)
    if late:
        advice = "They are dated by end. If they were only edited then, match start to the date completed."
        table.warnings.append(f"Some forms were last saved days after they were begun: {name_rows(late)}. {advice}")
