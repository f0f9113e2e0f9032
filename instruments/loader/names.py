"""The ids of one definition, and the expressions and texts that refer to them."""

from collections.abc import Callable, Container, Mapping

from instruments.dates_and_times import read_datetime, read_time
from instruments.definition import Attribute
from instruments.errors import ExpressionError
from instruments.expressions import Constant, Expression, Name, Node, Operation, walk
from instruments.expressions.functions import FOR_ALERTS, equal
from instruments.items import Code, Item
from instruments.loader.budget import Budget
from instruments.loader.document import Place
from instruments.loader.schema import Marks
from instruments.loader.shape import suggestion
from instruments.marks import Mark
from instruments.numbers import Exact
from instruments.texts import placeholders

_COMPARISONS = {"=", "!=", "<", "<=", ">", ">="}


def build_marks(marks: Marks) -> tuple[Mark, ...]:
    return tuple(Mark(source, text) for mark in marks for source, text in mark.items())


class Names:
    """A definition's ids. Items, scores, parameters and attributes share one set, as an expression can name any."""

    def __init__(self) -> None:
        self.budget = Budget()
        self.places: dict[str, Place] = {}
        self.items: dict[str, Item] = {}
        self.attributes: dict[str, Attribute] = {}
        self._labels: dict[str, Callable[[object], str]] = {}
        self._option_values: dict[str, dict[Code, Exact | None]] = {}
        self._expressions: dict[str, Expression] = {}

    def claim(self, name: str, place: Place) -> None:
        if name in self.places:
            where = f" on line {self.places[name].line}" if place.document.has_lines else ""
            raise place.error(f"the id {name!r} is already used{where}")
        self.places[name] = place

    def add_item(self, item: Item, place: Place) -> None:
        self.claim(item.id, place)
        for count, what in ((1, "items"), (len(item.options), "options"), (len(item.marks), "marks")):
            self.budget.spend(count, what, place)
        self.items[item.id] = item
        self._labels[item.id] = item.describe
        if item.options:
            self._option_values[item.id] = {option.code: option.value for option in item.options}

    def check(self, name: str, place: Place) -> None:
        place.needs([name])
        if name not in self.places:
            raise place.error(
                f"there is no item, score, parameter or attribute {name!r}{suggestion(name, self.places)}"
            )
        if name in self.items and self.items[name].type == "display":
            raise place.error(f"{name!r} is a display text, which has no answer")

    def expression(self, source: str, place: Place) -> Expression:
        if source not in self._expressions:
            self.budget.spend(len(source), "characters of expressions", place)
            try:
                expression = Expression.read(source, self._option_values, self._labels, clock="now" not in self.places)
                check_boxes(expression, self.items)
                check_times(expression, self.items)
            except ExpressionError as error:
                raise place.error(str(error)) from None
            for name in expression.names:
                self.check(name, place)
            for node in walk(expression.tree):
                if isinstance(node, Operation) and node.operator in FOR_ALERTS:
                    raise place.error(f"{node.operator}() can be used only in an alert")
            self._expressions[source] = expression
        return self._expressions[source]

    def check_text(self, text: str, known: Container[str], place: Place) -> None:
        self.budget.spend(len(text), "characters of text", place)
        for name in placeholders(text):
            if name not in known:
                place.needs([name])
                raise place.error(
                    f"{{{name}}} is not an attribute, or a question on an earlier page; write {{{{ and }}}} for braces"
                )


def check_times(expression: Expression, items: Mapping[str, Item]) -> None:
    """Times are compared as texts, among which "7:30" would come after "22:00"."""
    for node in walk(expression.tree):
        match node:
            case Operation(
                "=" | "!=" | "<" | "<=" | ">" | ">=", (Name(name), Constant(value)) | (Constant(value), Name(name))
            ) if name in items and items[name].type == "time" and read_time(value) != value:
                raise ExpressionError(f'{name!r} is a time, so compare it with one written like "07:30"')
            case Operation(
                "=" | "!=" | "<" | "<=" | ">" | ">=", (Name(name), Constant(value)) | (Constant(value), Name(name))
            ) if name in items and items[name].type == "datetime" and not _is_moment(value):
                raise ExpressionError(f'{name!r} is a date and time, so compare it with one like "2027-03-25 07:30"')
            case Operation(_, operands) if any(_is_duration(each, items) for each in operands) and (
                node.operator == "datediff" or (node.operator in _COMPARISONS and any(map(_is_clock, operands)))
            ):
                raise ExpressionError("a duration is a number of minutes or seconds, so use plain numbers and + or -")


def _is_moment(value: object) -> bool:
    return value is None or value in (read_datetime(value), (read_datetime(f"{value} 00:00") or "")[:10])


def _is_duration(node: Node, items: Mapping[str, Item]) -> bool:
    return isinstance(node, Name) and node.id in items and items[node.id].is_duration


def _is_clock(node: Node) -> bool:
    return isinstance(node, Constant) and ":" in str(node.value)


def check_boxes(expression: Expression, items: Mapping[str, Item]) -> None:
    """Refuses two slips in testing tick boxes that would otherwise hide a question for ever, silently."""
    for node in walk(expression.tree):
        match node:
            case Operation("=" | "!=" | "has" as operator, (Name(name), Constant(code))) if code is not None:
                item = items.get(name)
                if item is None or item.type != "multiple":
                    continue
                if operator != "has":
                    raise ExpressionError(f"{name!r} takes several answers, so test it with 'has', not {operator!r}")
                if not any(equal(option.code, code) for option in item.options):
                    raise ExpressionError(f"{name!r} has no option with the code {code}")
