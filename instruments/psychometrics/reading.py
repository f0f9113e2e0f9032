"""A dataset from a table of answers."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from instruments.numbers import written
from instruments.psychometrics.dataset import Dataset, Variable
from instruments.scoring import score
from instruments.tables import CellError, Row, Table, read_number
from instruments.tables.answers import AnswerTable
from instruments.tables.numbers import number_readings
from instruments.tables.occasions import Occasions
from instruments.tables.redcap_rows import elsewhere

_BLANKS = {"", ".", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "#NULL!"}


@dataclass(frozen=True, slots=True, kw_only=True)
class Columns:
    """The columns to read, by name.

    Unless listed in `numbers` or `categories`, a variable with text or two values is a category.
    """

    participant: str | None = None
    timepoint: str | None = None
    seconds: str | None = None
    variables: Collection[str] = ()
    numbers: Collection[str] = ()
    categories: Collection[str] = ()


def read_dataset(answers: AnswerTable, columns: Columns, source: Mapping[str, str]) -> Dataset:
    """Scores each row afresh. With no timepoints, a baseline and the follow-up scored with it make one row."""
    table, instrument = answers.table, answers.instrument
    table.require(*filter(None, (columns.participant, columns.timepoint, columns.seconds)), *columns.variables)
    if columns.participant and (position := table.position(columns.participant)) is not None:
        table.rename(position, "code")
    dataset = Dataset(instrument, variables=_variables(table, columns), source=source)
    reader, is_elsewhere = _Reader(answers, columns, dataset), elsewhere(table, instrument)
    baseline = {part.id for part in instrument.parts if part.baseline}
    waiting, followed = [], set()
    for row in table:
        if (is_elsewhere and is_elsewhere(row)) or (entry := reader.read(row)) is None:
            continue
        if not columns.timepoint and entry["parts"] and baseline.issuperset(entry["parts"]):
            waiting.append(entry)
        else:
            followed.add(entry["participant"])
            dataset.add(**entry)
    for entry in waiting:
        if entry["participant"] not in followed:
            dataset.add(**entry)
    answers.warn_of_strays()
    return dataset


class _Reader:
    def __init__(self, answers: AnswerTable, columns: Columns, dataset: Dataset) -> None:
        self.answers, self.table, self.occasions = answers, answers.table, Occasions(answers)
        self.columns, self.variables = columns, dataset.variables
        self.positions = {
            name: position
            for name in ("code", columns.timepoint, columns.seconds, *columns.variables)
            if name and (position := self.table.position(name)) is not None
        }
        if not columns.participant and self.positions.get("code") in answers.positions.values():
            del self.positions["code"]  # an item of that name
        self.number = lru_cache(maxsize=4096)(lambda text: read_number(text, self.table.decimal_mark))

    def read(self, row: Row) -> dict[str, Any] | None:
        """The arguments of `Dataset.add`; None for a row with bad cells, which are reported to the table."""
        answers, occasions, columns = self.answers, self.occasions, self.columns
        if (given := answers.given(row)) is None:
            return None
        given, parts = occasions.with_baseline(row, given, occasions.parts(row, given))
        (today, now), attributes = occasions.when(row), answers.attributes(row)
        shown = answers.shown(row, given, parts, today, now).answers
        results = score(answers.instrument, shown, parts=parts, attributes=attributes, today=today, now=now)
        values = {key: self._value(row, each) for key, each in self.variables.items()}
        return {
            "participant": self._cell(row, "code") or f"row {row.number:09}",
            "timepoint": self._cell(row, columns.timepoint) or "",
            "answers": shown,
            "parts": parts,
            "scores": {name: result.value for name, result in results.items()},
            "seconds": self._cell(row, columns.seconds, numeric=True),
            "values": attributes | values,
        }

    def _value(self, row: Row, variable: Variable) -> Any:
        value = self._cell(row, variable.key, numeric=variable.kind == "number")
        return _level(value, self.table.decimal_mark) if isinstance(value, str) else value

    def _cell(self, row: Row, name: str | None, numeric: bool = False) -> Any:
        if name not in self.positions or (text := row.cells[self.positions[name]]) in _BLANKS:
            return None
        try:
            return self.number(text) if numeric else text
        except CellError as error:
            self.table.report(row.number, self.table.heading(self.positions[name]), text, str(error))
            return None


def _variables(table: Table, columns: Columns) -> list[Variable]:
    found: dict[str, set[str]] = {name: set() for name in columns.variables if name not in columns.numbers}
    places = [(table.position(name) or 0, texts) for name, texts in found.items()]
    for row in table.readable_rows() if found else ():
        for position, texts in places:
            texts.add(row.cells[position])
    variables = {name: Variable(name, name) for name in columns.variables}
    for name, texts in found.items():
        readings = {text: number_readings(text, table.decimal_mark) for text in texts - _BLANKS}
        numbers = {tuple(each) for each in readings.values()}
        if name in columns.categories or () in numbers or len(numbers) == 2:
            texts_in_order = sorted(
                readings, key=lambda text: (not readings[text], readings[text], text.casefold(), text)
            )
            levels = dict.fromkeys(_level(text, table.decimal_mark) for text in texts_in_order)
            variables[name] = Variable(name, name, "category", tuple(levels))
    return list(variables.values())


@lru_cache(maxsize=4096)
def _level(text: str, decimal_mark: str) -> str:
    """A cell as a category's level, so that 1 and 1.0 are one category."""
    readings = number_readings(text, decimal_mark)
    return written(readings[0]) if len(readings) == 1 and decimal_mark in text else text
