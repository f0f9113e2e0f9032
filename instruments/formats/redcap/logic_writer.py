"""An expression as REDCap's branching logic or calculation."""

from collections.abc import Mapping
from fractions import Fraction

from instruments.definition import Instrument
from instruments.errors import ExpressionError
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import equal
from instruments.formats.formulas import BLANK, lookup, operation
from instruments.formats.printing import Printer

_TESTS = {
    "and",
    "or",
    "not",
    "=",
    "!=",
    "<",
    "<=",
    ">",
    ">=",
    "has",
    "answered",
    "contains",
    "starts_with",
    "ends_with",
    "is_number",
    "is_integer",
}
_SPELLINGS = {
    "exp": "exponential",
    "is_number": "isnumber",
    "is_integer": "isinteger",
    "join": "concat_ws",
    "replace": "replace_text",
}
_CLOCKS = (operation("today"), operation("now"))
_ONE, _ZERO = Constant(1), Constant(0)


class LogicWriter(Printer):
    """Writes an expression in REDCap's logic.

    REDCap has no `not`, and does not mix tests with numbers, so the tree is first rewritten without either. `names`
    gives each id's field name, and `codes` each item's codes as REDCap has them. Both methods raise ExpressionError for
    what REDCap cannot say.
    """

    def __init__(
        self, instrument: Instrument, names: Mapping[str, str], codes: Mapping[str, Mapping[int | str, str]]
    ) -> None:
        self._instrument, self._names, self._codes = instrument, names, codes

    def branching(self, tree: Node) -> str:
        return self.text(self._test(tree))

    def calculation(self, tree: Node) -> str:
        return self.text(self._number(tree))

    def words(self, tree: Node) -> str:
        """The action tag that gives a text result."""
        match tree:
            case Operation("dateadd", (start, amount, unit)) if start not in _CLOCKS:
                return f"@CALCDATE({', '.join(map(self.calculation, (start, amount, unit)))})"
        return f"@CALCTEXT({self.calculation(tree)})"

    def name(self, name: str) -> str:
        return f"[{name}]"

    def symbol(self, operator: str) -> str:
        return "<>" if operator == "!=" else operator

    def constant(self, node: Constant) -> str:
        if node.value is None:
            return '""'
        if isinstance(node.value, str) and '"' in node.value:
            if "'" in node.value:
                raise ExpressionError("a text in it has both kinds of quotation mark")
            return f"'{node.value}'"
        return super().constant(node)

    def operation(self, node: Operation) -> str:
        if node.operator == "^":
            return "({})^({})".format(*map(self.text, node.operands))
        return "true" if node.operator == "true" else super().operation(node)

    def _test(self, node: Node, *, holds: bool = True) -> Node:
        match node:
            case Operation("not", (inner,)):
                return self._test(inner, holds=not holds)
            case Operation("and" | "or" as operator, operands):
                operator = operator if holds else {"and": "or", "or": "and"}[operator]
                return operation(operator, *(self._test(each, holds=holds) for each in operands))
            case Operation("answered", (inner,)):
                return self._equality(inner, BLANK, holds=not holds)
            case Operation("has", (Name(name), Constant(code))) if self._boxes(name):
                return operation("=", self._box(name, code), Constant("1" if holds else "0"))
            case Operation("has", (Name(name), Constant(code))) if self._may_be_several(name):
                among = operation("concat", Constant("|"), Name(name), Constant("|"))
                return self._test(operation("contains", among, Constant(f"|{code}|")), holds=holds)
            case Operation("=" | "!=" | "has" as operator, (left, right)):
                return self._equality(left, right, holds=holds == (operator != "!="))
            case Operation(operator, operands) if operator in _TESTS:
                test = operation(_SPELLINGS.get(operator, operator), *map(self._number, operands))
                return test if holds else operation("=", operation("if", test, _ONE, _ZERO), _ZERO)
            case Constant(value):
                return operation("=", _ONE, _ONE if bool(value) == holds else _ZERO)
        return self._test(operation("and", operation("!=", node, BLANK), operation("!=", node, _ZERO)), holds=holds)

    def _equality(self, left: Node, right: Node, *, holds: bool) -> Node:
        if isinstance(left, Constant) and isinstance(right, Name):
            left, right = right, left
        if isinstance(left, Name) and isinstance(right, Constant):
            if self._boxes(left.id) and right == BLANK:
                return operation("=" if holds else ">", self._count(left), _ZERO)
            right = Constant(self._code(left.id, right.value) or right.value)
        else:
            right = self._number(right)
        return operation("=" if holds else "!=", self._number(left), right)

    def _number(self, node: Node) -> Node:
        if isinstance(node, Constant):
            return Constant(int(node.value)) if isinstance(node.value, bool) else node
        if isinstance(node, Name):
            return self._field(node.id)
        if node.operator in _TESTS:
            return operation("if", self._test(node), _ONE, _ZERO)
        return self._function(node)

    def _function(self, node: Operation) -> Node:
        match node:
            case Operation("if", (test, then, otherwise)):
                return operation("if", self._test(test), self._number(then), self._number(otherwise))
            case Operation("negative", (inner,)):
                return operation("-", _ZERO, self._number(inner))
            case Operation("count", operands):
                return operation("sum", *map(self._count, operands))
            case Operation("value", (Name(name),)):
                return self._value(name)
            case Operation("datediff", (start, end, unit, *signed)):
                dates = [
                    Constant(each.operator) if isinstance(each, Operation) and each in _CLOCKS else self._number(each)
                    for each in (start, end)
                ]
                if not all(isinstance(each, Constant) for each in signed):
                    raise ExpressionError("the sign of its datediff() is not fixed")
                sign: list[Node] = (
                    [Constant("ymd"), operation("true")] if signed and signed[0] not in (_ZERO, BLANK) else []
                )
                return operation("datediff", *dates, unit, *sign)
        return self._call(node)

    def _call(self, node: Operation) -> Node:
        match node:
            case Operation("today" | "now"):
                raise ExpressionError("REDCap reads today's date only in datediff()")
            case Operation("label", (Name(name),)) if name in self._names:
                return Name(f"{self._names[name]}:label")
            case Operation("mid", (text, start)):
                return self._call(operation("mid", text, start, operation("length", text)))
            case Operation("number", (inner,)):
                return operation("*", self._number(inner), _ONE)
            case Operation("dateadd" | "hour" | "minute" | "label"):
                raise ExpressionError(f"REDCap has no counterpart to its use of {node.operator}()")
        return operation(_SPELLINGS.get(node.operator, node.operator), *map(self._number, node.operands))

    def _may_be_several(self, name: str) -> bool:
        attribute = self._instrument.attributes.get(name)
        return bool(attribute and attribute.source and attribute.source.form)

    def _field(self, name: str) -> Node:
        if name in self._instrument.parameters:
            return Constant(self._instrument.parameters[name])
        if self._boxes(name):
            raise ExpressionError(f"REDCap reads {name} only one box at a time")
        if name not in self._names:
            raise ExpressionError(f"it reads {name}, which is left out")
        return Name(self._names[name])

    def _boxes(self, name: str) -> bool:
        return name in self._instrument.items and self._instrument.items[name].type == "multiple"

    def _code(self, name: str, code: object) -> str | None:
        return next((theirs for ours, theirs in self._codes.get(name, {}).items() if equal(ours, code)), None)

    def _box(self, name: str, code: object) -> Node:
        return Name(f"{self._names[name]}({self._code(name, code)})")

    def _count(self, node: Node) -> Node:
        if isinstance(node, Name) and self._boxes(node.id):
            return operation("sum", *(self._box(node.id, code) for code in self._codes[node.id]))
        return self._number(operation("answered", node))

    def _value(self, name: str) -> Node:
        if self._may_be_several(name):
            raise ExpressionError(f"the weights of {name} are in another form")
        options = self._instrument.items[name].options if name in self._instrument.items else ()
        values: dict[int | str, int | Fraction | None] = {option.code: option.value for option in options}
        if not self._boxes(name):
            return self._number(lookup(name, values))
        ticked = [operation("*", self._box(name, code), Constant(value or 0)) for code, value in values.items()]
        return operation("if", operation(">", self._count(Name(name)), _ZERO), operation("sum", *ticked), BLANK)
