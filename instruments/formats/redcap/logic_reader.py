"""REDCap's logic in epro's language, for one form."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction

from instruments.durations import read_duration
from instruments.errors import ExpressionError
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import FUNCTIONS
from instruments.formats.formulas import BLANK, operation
from instruments.formats.redcap.choices import read_choices
from instruments.formats.redcap.fields import Field
from instruments.formats.redcap.logic_parser import parse_logic
from instruments.formats.redcap.references import References
from instruments.numbers import exact
from instruments.tables.redcap import box_suffix

_SAME = {
    *("or", "and", "not", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "^", "negative", "if", "sum", "mean"),
    *("median", "stdev", "min", "max", "round", "rounddown", "roundup", "abs", "sqrt", "exp", "log", "datediff"),
    *("year", "month", "day", "length", "contains", "starts_with", "ends_with", "mod", "concat", "upper", "lower"),
    *("trim", "left", "right", "mid", "find", "join", "replace", "dateadd", "is_number", "is_integer"),
}
_RENAMED = {
    "exponential": "exp",
    "isnumber": "is_number",
    "isinteger": "is_integer",
    "concat_ws": "join",
    "replace_text": "replace",
    "calcdate": "dateadd",
}
_GIVE_WORDS = {
    "concat",
    "join",
    "upper",
    "lower",
    "trim",
    "left",
    "right",
    "mid",
    "replace",
    "label",
    "dateadd",
    "today",
    "now",
}
_COMPARISONS = {"=", "!=", "<", "<=", ">", ">="}
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_REWRITTEN: dict[tuple[str, int], Callable[..., Node]] = {
    ("isblankormissingcode", 1): lambda x: operation("not", operation("answered", x)),
    ("not_contain", 2): lambda text, sought: operation("not", operation("contains", text, sought)),
}


def formula_of(field: Field) -> str | None:
    """A calc field's formula, what stands inside @CALCTEXT(...), or @CALCDATE(...) as a call."""
    if field.type == "calc":
        return field.choices
    start = re.search(r"@CALC(TEXT|DATE)\s*\(", field.annotation)
    if field.type != "text" or start is None or "@IF" in field.annotation[: start.start()]:
        return None
    inner, depth = field.annotation[start.end() :], 1
    for found in re.finditer(r""""[^"]*"|'[^']*'|[()]""", inner):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if not depth:
            inner = inner[: found.start()]
            break
    return inner if start[1] == "TEXT" else f"calcdate({inner})"


class LogicReader:
    """Reads one form's logic. `fields` are the whole project's, by name in lower case, with this form's winning."""

    def __init__(self, form: str, fields: Mapping[str, Field], references: References | None = None) -> None:
        self._fields, self._references = fields, references or References(form, fields)
        self._numeric: dict[str, bool] = {}

    def read(self, source: str) -> Node:
        """The tree of some REDCap logic. Raises ExpressionError, with a clause that says why."""
        try:
            return self._node(parse_logic(source))
        except RecursionError:
            raise ExpressionError("it is nested too deeply") from None

    def gives_number(self, node: Node) -> bool:
        match node:
            case Constant(value):
                return value is None or exact(value) is not None
            case Operation("if", (_, *results)):
                return all(map(self.gives_number, results))
            case Operation("min" | "max", operands):
                return not any(map(self._is_date, operands))
            case Operation(operator, _):
                return operator not in _GIVE_WORDS
        field = self._references.field(node.id) if isinstance(node, Name) else None
        return field is not None and self._holds_number(field)

    def _holds_number(self, field: Field) -> bool:
        if field.type in {"radio", "dropdown"}:
            return all(exact(code) is not None for code in read_choices(field)[0])
        if field.type == "text" and (source := formula_of(field)):
            if field.name not in self._numeric:
                self._numeric[field.name] = False  # so that formulas which read each other come to an end
                with suppress(ExpressionError, RecursionError):
                    self._numeric[field.name] = self.gives_number(self.read(source))
            return self._numeric[field.name]
        numeric = field.type in {"slider", "yesno", "truefalse", "calc"}
        return numeric or field.validation.startswith(("int", "number", "float", "time_mm_ss"))

    def _validation(self, node: Node) -> str:
        field = self._references.field(node.id) if isinstance(node, Name) else None
        return field.validation if field and field.type == "text" else ""

    def _is_date(self, node: Node) -> bool:
        return self._validation(node).startswith("date")

    def _node(self, node: Node) -> Node:
        if isinstance(node, Name):
            return self._reference(node.id)
        if isinstance(node, Constant):
            return node
        operator, operands = _RENAMED.get(node.operator, node.operator), tuple(map(self._node, node.operands))
        if rewrite := _REWRITTEN.get((operator, len(operands))):
            return rewrite(*operands)
        if operator not in _SAME:
            raise ExpressionError(f"it uses {operator}(), which epro does not have")
        operands = self._with_dates(operator, operands)
        if operator == "log" and operands[1:] == (Constant("e"),):
            operands = operands[:1]
        FUNCTIONS[operator].check(operator, operands)
        if any(self._validation(each) == "time_mm_ss" for each in operands):
            return self._with_durations(operator, operands)
        return _simplified(Operation(operator, operands))

    def _with_dates(self, operator: str, operands: tuple[Node, ...]) -> tuple[Node, ...]:
        if operator == "datediff":
            return _datediff(operands)
        if operator in {"dateadd", "year", "month", "day"} and operands:
            return (_date(operands[0], "ymd"), *operands[1:])
        if operator in _COMPARISONS and any(map(self._is_date, operands)):
            return tuple(_date(each, "ymd") for each in operands)
        return operands

    def _with_durations(self, operator: str, operands: tuple[Node, ...]) -> Node:
        """An operation on minutes and seconds, which are held as a number of seconds."""
        if operator != "datediff" and operator not in _COMPARISONS:
            if operator in _GIVE_WORDS or operator in {"length", "contains", "starts_with", "ends_with", "find"}:
                raise ExpressionError("it reads minutes and seconds as a text")
            return Operation(operator, operands)
        first, second = map(self._in_seconds, operands[:2])
        if operator != "datediff":
            return _simplified(operation(operator, first, second))
        unit = operands[2].value if isinstance(operands[2], Constant) else ""
        if unit not in _SECONDS:
            raise ExpressionError("it takes the months or years between minutes and seconds")
        elapsed = operation("-", second, first)
        if not (operands[3:] and isinstance(operands[3], Constant) and operands[3].value):
            elapsed = operation("abs", elapsed)
        return elapsed if unit == "s" else operation("/", elapsed, Constant(_SECONDS[str(unit)]))

    def _in_seconds(self, node: Node) -> Node:
        if isinstance(node, Constant) and (seconds := read_duration(node.value, "minutes_seconds")) is not None:
            return Constant(seconds)
        if node != BLANK and self._validation(node) != "time_mm_ss":
            raise ExpressionError("it sets minutes and seconds against something else")
        return node

    def _reference(self, text: str) -> Node:
        name, field, box, style, _ = self._references.resolve(text)
        if style == ":label" and box is None:
            return operation("label", Name(name))
        if style not in {"", ":value"}:
            raise ExpressionError(f"it reads {text}, which epro cannot work out")
        if field and "EPRO-ATTRIBUTE" not in field.tags and (field.type == "checkbox" or box is not None):
            return _box(field, box, name)
        return Name(name)


def _box(field: Field, box: str | None, name: str) -> Node:
    if field.type != "checkbox":
        raise ExpressionError(f"it reads a box of {field.name}, which has none")
    if box is None:
        raise ExpressionError(f"it reads {field.name} without naming one of its boxes")
    codes = read_choices(field)[0]
    code = box if box in codes else next((each for each in codes if box_suffix(each) == box_suffix(box.strip())), None)
    if code is None:
        raise ExpressionError(f"it reads the box {box}, which {field.name} does not have")
    whole = re.fullmatch(r"0|-?[1-9][0-9]{0,14}", code)
    return operation("has", Name(name), Constant(int(code) if whole else code))


def _simplified(node: Operation) -> Node:
    match node:
        case Operation("negative", (Constant(int() | Fraction() as number),)):
            return Constant(-number)
        case Operation(
            "contains", (Operation("concat", (Constant("|"), Name() as ticked, Constant("|"))), Constant(str(code)))
        ):
            # How a box of another form's question is written, as its attribute is one text.
            return operation("has", ticked, Constant(code.strip("|")))
        case Operation("=" | "!=" as operator, (Operation("has") as box, Constant(0 | 1 as state))):
            return box if (operator == "=") == bool(state) else operation("not", box)
        case Operation("=" | "!=" as operator, (Name() as name, other)) if other == BLANK:
            return operation("answered", name) if operator == "!=" else operation("not", operation("answered", name))
    return node


def _datediff(operands: tuple[Node, ...]) -> tuple[Node, ...]:
    """`datediff`'s operands without the date format that may precede the sign. It applies only to written dates."""
    formats = [each for each in operands[3:] if each in {Constant("ymd"), Constant("mdy"), Constant("dmy"), BLANK}]
    signed = [each for each in operands[3:] if each not in formats]
    signed = [Constant(each == Constant("true")) if _is_text(each) else each for each in signed]
    order = next((str(each.value) for each in formats if isinstance(each, Constant) and each.value), "ymd")
    return (*(_date(each, order) for each in operands[:2]), *operands[2:3], *signed)


def _is_text(node: Node) -> bool:
    return isinstance(node, Constant) and isinstance(node.value, str)


def _date(node: Node, order: str) -> Node:
    if not isinstance(node, Constant) or not isinstance(node.value, str):
        return node
    if node.value.lower() in {"today", "now"}:
        return operation(node.value.lower())
    if found := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d{4})( .+)?", node.value):
        if order == "ymd":
            raise ExpressionError(f"it does not say whether {node.value} has the day or the month first")
        day, month = (found[1], found[2]) if order == "dmy" else (found[2], found[1])
        return Constant(f"{found[3]}-{month:0>2}-{day:0>2}{found[4] or ''}")
    return node
