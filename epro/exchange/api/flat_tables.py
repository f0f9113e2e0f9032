"""The exports' tables, as the API serves them: with its ids, and with nothing in a cell that would spoil a mean."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, time
from typing import Any

from epro.exchange.exports.answers import score_columns
from epro.exchange.exports.columns import Cell, Column, as_text, aside
from epro.exchange.exports.tables import Table, apart, instrument_table, participants_table, visits_table
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Form, Occasion, Person, Record
from instruments.flow import State
from instruments.tables.header import column_key

Value = int | float | str | None
_Read = Callable[[Any, Any], Cell]
_SHARED = ("code", "site", "arm")
_PARTICIPANT_ID = Column("participant_id", "Participant's id in the API", "integer", lambda person, _: person.id)


def response_table(reader: Reader, form: Form) -> Table:
    """A row for each response. "Does not apply" is no answer here, since JSON cannot declare a code to be missing."""
    table = instrument_table(reader, form, boxes=True)
    optional = [each for each in table.columns if each.role == "item" and each.inapplicable]

    def listed(person: Person, record: Record) -> Cell:
        return "|".join(each.source for each in optional if _is_inapplicable(each, person, record))

    columns = [
        Column("response_id", "Response's id in the API", "integer", lambda _, record: record.id),
        _PARTICIPANT_ID,
        Column("visit_id", "Visit's id in the API", "integer", lambda _, record: record.visit and record.visit.id),
        *(_where_it_applies(each) if each in optional else each for each in table.columns),
        *([Column("does_not_apply", "Does not apply: the ids, joined by |", "text", listed)] if optional else []),
    ]
    return replace(table, columns=apart(columns))


def visit_table(reader: Reader, forms: list[Form]) -> Table:
    """A row for each visit, with its external measures, the participant's details and these instruments' scores."""
    table = visits_table(reader)
    details = [each for each in participants_table(reader).columns if each.source or each.name not in _SHARED]
    theirs = [*table.columns, *(replace(each, read=_of_person(each.read)) for each in details)]
    results = [each for form in forms for each in _results(form)]
    # A measure or an attribute that is added later must not take a score's name from the scripts that read it.
    taken = {column_key(each.name) for each in results}
    columns = [
        Column("visit_id", "Visit's id in the API", "integer", lambda _, visit: visit.id),
        _PARTICIPANT_ID,
        *(replace(each, name=aside(each.name, taken)) for each in theirs),
        *results,
    ]
    return replace(table, columns=apart(columns))


def flat_row(table: Table, person: Person, subject: object) -> dict[str, Value]:
    return {column.name: _value(column.read(person, subject)) for column in table.columns}


def _value(cell: Cell) -> Value:
    if isinstance(cell, State) or cell == "":
        return None
    return as_text(cell) if isinstance(cell, date | time) else cell


def _is_inapplicable(column: Column, person: Person, record: Record) -> bool:
    return record.version in column.inapplicable.get(column.read(person, record), ())


def _where_it_applies(column: Column) -> Column:
    def read(person: Person, record: Record) -> Cell:
        return None if _is_inapplicable(column, person, record) else column.read(person, record)

    return replace(column, read=read)


def _of_person(read: _Read) -> _Read:
    return lambda person, _: read(person, person)


def _results(form: Form) -> Iterator[Column]:
    def at_visit(read: _Read) -> _Read:
        def find(person: Person, visit: Occasion) -> Cell:
            theirs = (each for each in person.records if each.visit is visit and each.instrument == form.key)
            return next((read(person, record) for record in theirs), None)

        return find

    dated = Column("completed_on", "Date completed", "date", lambda _, record: record.completed_on)
    for column in (
        dated,
        *(each for name, scores in form.scores.items() for each in score_columns(name, scores, form.versions)),
    ):
        label = f"{form.latest.short_title}: {column.label}"
        yield replace(column, name=f"{form.key}_{column.name}", label=label, read=at_visit(column.read))
