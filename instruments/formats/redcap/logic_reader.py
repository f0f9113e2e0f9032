"""REDCap's logic in epro's language, for one form."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

from instruments.errors import ExpressionError
from instruments.expressions import Constant, Name, Node, Operation, walk
from instruments.expressions.functions import FUNCTIONS
from instruments.formats.formulas import BLANK, operation
from instruments.formats.redcap.choices import read_choices
from instruments.formats.redcap.fields import Field
from instruments.formats.redcap.logic_parser import parse_logic
from instruments.numbers import exact
from instruments.tables.redcap import box_suffix

_MOST_NODES = 20_000
_SAME = {
    *("or", "and", "not", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "^", "negative", "if", "sum", "mean"),
    *("median", "stdev", "min", "max", "round", "rounddown", "roundup", "abs", "sqrt", "exp", "log", "datediff"),
    *("year", "month", "day", "length", "contains", "starts_with", "ends_with"),
}
_ZERO = Constant(0)
_REWRITTEN: dict[tuple[str, int], Callable[..., Node]] = {
    ("exponential", 1): lambda x: operation("exp", x),
    ("mod", 2): lambda x, y: operation("-", x, operation("*", y, operation("rounddown", operation("/", x, y)))),
    ("isnumber", 1): lambda x: operation("answered", operation("+", x, _ZERO)),
    ("isinteger", 1): lambda x: operation("=", operation("-", x, operation("round", x)), _ZERO),
    ("isblankormissingcode", 1): lambda x: operation("not", operation("answered", x)),
    ("not_contain", 2): lambda text, sought: operation("not", operation("contains", text, sought)),
}
_REFERENCE = re.compile(
    r"(?:\[event-name\])?\[([^\[\]():]+)(?:\(([^()]*)\))?(?::value)?\](?:\[current-instance\])?", re.IGNORECASE
)


def formula_of(field: Field) -> str | None:
    """A calc field's formula, or what stands inside @CALCTEXT(...)."""
    if field.type == "calc":
        return field.choices
    start = re.search(r"@CALCTEXT\s*\(", field.annotation)
    if field.type != "text" or start is None or "@IF" in field.annotation[: start.start()]:
        return None
    rest, depth = field.annotation[start.end() :], 1
    for found in re.finditer(r""""[^"]*"|'[^']*'|[()]""", rest):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if not depth:
            return rest[: found.start()]
    return rest


class LogicReader:
    """Reads one form's logic. `fields` are the whole project's, by name in lower case, with this form's winning."""

    def __init__(self, form: str, fields: Mapping[str, Field]) -> None:
        self._form, self._fields = form, fields
        self._calculated: dict[str, Node | None] = {}

    def read(self, source: str) -> Node:
        """The tree of some REDCap logic. Raises ExpressionError, with a clause that says why."""
        try:
            tree = self._node(parse_logic(source))
        except RecursionError:
            raise ExpressionError("it is nested too deeply") from None
        # Calculated texts are written out where they are used, which can multiply their size.
        if any(count == _MOST_NODES for count, _ in enumerate(walk(tree))):
            raise ExpressionError("it is too long")
        return tree

    def gives_number(self, node: Node) -> bool:
        match node:
            case Constant(value):
                return value is None or exact(value) is not None
            case Operation("if", (_, then, otherwise)):
                return self.gives_number(then) and self.gives_number(otherwise)
            case Name(name):
                field = self._fields[name.lower()]
                if field.type in {"radio", "dropdown"}:
                    return all(exact(code) is not None for code in read_choices(field)[0])
                numeric = field.type in {"slider", "yesno", "truefalse"} or formula_of(field) is not None
                return numeric or field.validation.startswith(("int", "number", "float"))
        return True

    def _node(self, node: Node) -> Node:
        if isinstance(node, Name):
            return self._reference(node.id)
        if isinstance(node, Constant):
            return node
        operands = tuple(map(self._node, node.operands))
        if rewrite := _REWRITTEN.get((node.operator, len(operands))):
            return rewrite(*operands)
        if node.operator not in _SAME:
            raise ExpressionError(f"it uses {node.operator}(), which epro does not have")
        if node.operator == "datediff":
            operands = _datediff(operands)
        if node.operator == "log" and operands[1:] == (Constant("e"),):
            operands = operands[:1]
        FUNCTIONS[node.operator].check(node.operator, operands)
        return _simplified(Operation(node.operator, operands))

    def _reference(self, text: str) -> Node:
        found = _REFERENCE.fullmatch(text)
        if found is None:
            kind = "of another event or instance" if "][" in text else "which epro cannot work out"
            raise ExpressionError(f"it reads {text}, {kind}")
        name, box = found[1].strip(), found[2]
        field = self._fields.get(name.lower())
        if field is None:
            kind = "a smart variable" if "-" in name else "which is not in the dictionary"
            raise ExpressionError(f"it reads {text}, {kind}")
        if field.form != self._form:
            raise ExpressionError(f"it reads {field.name}, which is on another form ({field.form})")
        if field.type == "checkbox" or box is not None:
            return _box(field, box)
        return self._calculated_text(field) or Name(field.name)

    def _calculated_text(self, field: Field) -> Node | None:
        """A calculated text's formula, for the rules that read it: a score is a number, so such a text has none."""
        if field.type == "text" and field.name not in self._calculated and (source := formula_of(field)):
            self._calculated[field.name] = None
            try:
                tree = self.read(source)
            except ExpressionError:
                return None
            self._calculated[field.name] = None if self.gives_number(tree) else tree
        return self._calculated.get(field.name)


def _box(field: Field, box: str | None) -> Node:
    if field.type != "checkbox":
        raise ExpressionError(f"it reads a box of {field.name}, which has none")
    if box is None:
        raise ExpressionError(f"it reads {field.name} without naming one of its boxes")
    codes = read_choices(field)[0]
    code = box if box in codes else next((each for each in codes if box_suffix(each) == box_suffix(box.strip())), None)
    if code is None:
        raise ExpressionError(f"it reads the box {box}, which {field.name} does not have")
    whole = re.fullmatch(r"0|-?[1-9][0-9]{0,14}", code)
    return operation("has", Name(field.name), Constant(int(code) if whole else code))


def _simplified(node: Operation) -> Node:
    match node:
        case Operation("negative", (Constant(int() | Fraction() as number),)):
            return Constant(-number)
        case Operation("=" | "!=" as operator, (Operation("has") as box, Constant(0 | 1 as ticked))):
            return box if (operator == "=") == bool(ticked) else operation("not", box)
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
        return operation("today")
    if found := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d{4})( .+)?", node.value):
        if order == "ymd":
            raise ExpressionError(f"it does not say whether {node.value} has the day or the month first")
        day, month = (found[1], found[2]) if order == "dmy" else (found[2], found[1])
        return Constant(f"{found[3]}-{month:0>2}-{day:0>2}{found[4] or ''}")
    return node
