"""From an expression's text to its tree."""

import re
from functools import cache

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from instruments.errors import ExpressionError
from instruments.expressions.functions import FUNCTIONS
from instruments.expressions.tree import Constant, Name, Node, Operation
from instruments.numbers import exact

MAX_LENGTH = 50_000
MAX_DEPTH = 150

_KEYWORDS = frozenset({"and", "or", "not", "has", "true", "false", "blank", "today"})
_GRAMMAR = r"""
?either: both | either OR both -> binary
?both: negation | both AND negation -> binary
?negation: comparison | NOT negation -> unary
?comparison: sum | sum (COMPARE | HAS) sum -> binary
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | MINUS signed -> unary | PLUS signed -> positive
?power: atom | atom POWER signed -> binary
?atom: NUMBER -> number
     | TEXT -> text
     | NAME -> name
     | QUOTED -> quoted
     | NAME "(" (either ("," either)*)? ")" -> call
     | "(" either ")"

OR: "or"i
AND: "and"i
NOT: "not"i
HAS: "has"i
COMPARE: "<=" | ">=" | "<>" | "!=" | "=" | "<" | ">"
PLUS: "+"
MINUS: "-"
TIMES: "*" | "/"
POWER: "^"
NUMBER: /[0-9]+(\.[0-9]*)?|\.[0-9]+/
TEXT: /"(?:[^"]|"")*"|'(?:[^']|'')*'/
QUOTED: /`(?:[^`]|``)+`/
NAME: /[a-z_][a-z0-9_]*/i
%ignore /\s+/
"""


def parse(source: str) -> Node:
    if len(source) > MAX_LENGTH:
        raise ExpressionError(f"an expression can be at most {MAX_LENGTH:,} characters long")
    try:
        tree: Node = _parser().parse(source)  # type: ignore[assignment]  # the transformer makes our nodes
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            raise ExpressionError("the expression ends too soon") from None
        start = error.pos_in_stream or 0
        raise ExpressionError(f"cannot read {source[start : start + 20]!r} at character {start + 1}") from None
    return tree


def quote(name: str) -> str:
    """An id as it is written in an expression: in backticks unless it is a simple word."""
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name.lower() not in _KEYWORDS:
        return name
    return "`" + name.replace("`", "``") + "`"


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic", transformer=_Nodes())


def _operation(operator: str, *operands: Node) -> Operation:
    depth = 1 + max((node.depth for node in operands if isinstance(node, Operation)), default=0)
    if depth > MAX_DEPTH:
        raise ExpressionError(f"an expression can be nested at most {MAX_DEPTH} deep")
    return Operation(operator, operands, depth)


def _unquoted(token: Token) -> str:
    return token[1:-1].replace(token[0] * 2, token[0])


@v_args(inline=True)
class _Nodes(Transformer[Token, Node]):
    def binary(self, left: Node, token: Token, right: Node) -> Node:
        operator = "!=" if token == "<>" else token.lower()
        if operator in {"and", "or", "+", "*"} and isinstance(left, Operation) and left.operator == operator:
            return Operation(operator, (*left.operands, right), max(left.depth, _operation(operator, right).depth))
        return _operation(operator, left, right)

    def unary(self, token: Token, operand: Node) -> Node:
        if token != "-":
            return _operation("not", operand)
        if isinstance(operand, Constant) and (number := exact(operand.value)) is not None:
            return Constant(-number)
        return _operation("negative", operand)

    def positive(self, _token: Token, operand: Node) -> Node:
        return operand

    def number(self, token: Token) -> Node:
        if (number := exact(token)) is None:
            raise ExpressionError("a number can have at most 40 digits on each side of its point")
        return Constant(number)

    def text(self, token: Token) -> Node:
        return Constant(_unquoted(token) or None)

    def quoted(self, token: Token) -> Node:
        return Name(_unquoted(token))

    def name(self, token: Token) -> Node:
        word = token.lower()
        if word == "today":
            return _operation("today")
        if word in _KEYWORDS:
            return Constant({"true": True, "false": False, "blank": None}[word])
        return Name(str(token))

    def call(self, token: Token, *operands: Node) -> Node:
        name = token.lower()
        if name not in FUNCTIONS:
            raise ExpressionError(f"there is no function {str(token)!r}")
        FUNCTIONS[name].check(name, operands)
        return _operation(name, *operands)
