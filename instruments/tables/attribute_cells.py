"""The columns of the attributes that rules read. One from another form is typed by how the rules use it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from instruments.dates_and_times import read_time
from instruments.definition import Instrument
from instruments.expressions import Constant, Expression, Name, Node, Operation, walk
from instruments.expressions.values import Typed, number_in
from instruments.numbers import exact, plain
from instruments.origins import UNKNOWN
from instruments.tables.cells import is_blank, is_error
from instruments.tables.dates import DateOrder, DateReader
from instruments.tables.problems import CellError, name_some
from instruments.tables.redcap_rows import elsewhere
from instruments.tables.table import Row, Table
from instruments.tables.ticks import split_ticks

_COMPARISONS = {"=", "!=", "<", "<=", ">", ">="}
_DATE_OPERANDS = {"datediff": 2, "dateadd": 1, "year": 1, "month": 1, "day": 1, "hour": 1, "minute": 1}


class AttributeCells:
    def __init__(
        self, table: Table, instrument: Instrument, rules: Sequence[Expression], order: DateOrder | None
    ) -> None:
        read = {name for rule in rules for name in rule.names}
        found = {name: table.position(name) for name in instrument.attributes if name in read}
        self.positions = {name: position for name, position in found.items() if position is not None}
        self._table, self._uses = table, _uses(instrument, rules)
        self._unknown = {name: UNKNOWN for name in instrument.read_elsewhere if found.get(name, 0) is None}
        self._typed = [name for name in self.positions if name in instrument.read_elsewhere]
        # In a REDCap export with events or repeats, the other form's answer may be in another row.
        self._blank = UNKNOWN if self._typed and elsewhere(table, instrument) else None
        dated = [name for name in self._typed if "date" in self._uses[name]]
        self._dates = table.dates(*dated, order=order) if dated else DateReader()
        if self._unknown:
            table.warnings.append(
                f"These are read from elsewhere, and have no column: {name_some(self._unknown)}. "
                "Scores that depend on them are withheld. Add a column of each name."
            )
        if weighed := [name for name in self._typed if "weight" in self._uses[name]]:
            table.warnings.append(f"The numbers in {name_some(weighed)} were taken as what the answers count for.")

    def read(self, row: Row) -> dict[str, Any] | None:
        """It is None if a cell is bad, which is reported to the table."""
        values: dict[str, Any] = {name: row.cells[position] for name, position in self.positions.items()}
        is_sound = True
        for name in self._typed:
            try:
                values[name] = self._value(name, values[name])
            except CellError as error:
                self._table.report(row.number, self._table.heading(self.positions[name]), values[name], str(error))
                is_sound = False
        return values | self._unknown if is_sound else None

    def _value(self, name: str, text: str) -> Any:
        uses = self._uses[name]
        if is_blank(text) or text == "#N/A":
            return self._blank
        if is_error(text):
            raise CellError("This is a spreadsheet's error. Give the value, or leave it empty.")
        if "date" in uses:
            moment = None if read_time(text) else self._dates.moment(text)
            return read_time(text) or (f"{moment:%Y-%m-%d %H:%M}" if moment else self._dates.read(text).isoformat())
        if "ticks" in uses:
            return [self._single(tick, uses) for tick in split_ticks(text, str.isdecimal)]
        return self._single(text, uses)

    def _single(self, text: str, uses: set[str]) -> Any:
        if "words" in uses or "code" not in uses:
            return text
        if (number := number_in(Typed(text))) is None:
            raise CellError("The rules compare this with a number or a code. Give that, and not its label.")
        return plain(number)


def _uses(instrument: Instrument, rules: Sequence[Expression]) -> dict[str, set[str]]:
    uses: dict[str, set[str]] = defaultdict(set)
    for name, origin in instrument.read_elsewhere.items():
        uses[name].update(["date"] if origin.detail.endswith("_date") else [])
    for node in (node for rule in rules if instrument.read_elsewhere for node in walk(rule.tree)):
        for at, operand in enumerate(node.operands) if isinstance(node, Operation) else ():
            if isinstance(operand, Name) and isinstance(node, Operation):
                uses[operand.id].update(_uses_in(instrument, node, at))
    return uses


def _uses_in(instrument: Instrument, node: Operation, at: int) -> Iterator[str]:
    if at < _DATE_OPERANDS.get(node.operator, 0):
        yield "date"
    if node.operator == "value":
        yield "weight"
    if node.operator == "count" or (node.operator == "has" and at == 0):
        yield "ticks"
    if node.operator in _COMPARISONS or node.operator == "has":
        yield from _like(instrument, node.operands[1 - at])


def _like(instrument: Instrument, other: Node) -> Iterator[str]:
    match other:
        case Operation("today" | "now" | "dateadd"):
            yield "date"
        case Name(name) if name in instrument.items and instrument.items[name].type in ("date", "time", "datetime"):
            yield "date"
        case Constant(str(text)) if read_time(text) or (text[:4].isdecimal() and text[4:8:3] == "--"):
            yield "date"
        case Constant(value) if value is not None:
            yield "words" if exact(value) is None else "code"
