"""From REDCap's branching logic and calculations to a tree. Fields and functions keep REDCap's spelling."""

import re
from functools import cache

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from instruments.errors import ExpressionError
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.parser import MAX_LENGTH
from instruments.numbers import exact

_GRAMMAR = r"""
?either: both | either OR both -> binary
?both: negation | both AND negation -> binary
?negation: comparison | NOT negation -> unary
?comparison: sum | comparison COMPARE sum -> binary
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | (MINUS | PLUS) signed -> unary
?power: atom | atom POWER signed -> binary
?atom: NUMBER -> number
     | TEXT -> text
     | FIELD -> field
     | WORD -> word
     | WORD "(" (either ("," either)*)? ")" -> call
     | "(" either ")"

OR.2: /or\b|\|\|/i
AND.2: /and\b|&&/i
NOT.2: /not\b|!(?!=)/i
COMPARE: /<=|>=|<>|!==?|={1,3}|<|>/
PLUS: "+"
MINUS: "-"
TIMES: "*" | "/"
POWER: "^"
NUMBER: /([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?/
TEXT: /"[^"]*"|'[^']*'|[“”][^“”]*[“”]|[‘’][^‘’]*[‘’]/
FIELD: /(\[[^\[\]]+\])+/
WORD: /[a-z_][a-z0-9_]*/i
COMMENT.3: /(#|\/\/)[^\n]*/
%ignore COMMENT
%ignore /\s+/
"""
_SPELLINGS = {"||": "or", "&&": "and", "<>": "!=", "!==": "!=", "==": "=", "===": "="}
_WORDS = {"true": True, "false": False, "nan": None, "null": None}
_JAVASCRIPT = re.compile(r"\$\(|=>|\b(function|var|return|document|window|Math|new Date|javascript)\b|[;?{]|\)\.\w")


def parse_logic(source: str) -> Node:
    if len(source) > MAX_LENGTH:
        raise ExpressionError(f"it is longer than {MAX_LENGTH:,} characters")
    try:
        tree: Node = _parser().parse(source)  # type: ignore[assignment]  # the transformer makes our nodes
    except (UnexpectedInput, ExpressionError) as error:
        if _JAVASCRIPT.search(re.sub(r"""\[[^\]]*\]|"[^"]*"|'[^']*'""", "", source)):
            raise ExpressionError("it is JavaScript, which is never run") from None
        if isinstance(error, ExpressionError):
            raise
        if getattr(getattr(error, "token", None), "type", "") == "$END":
            raise ExpressionError("it ends too soon") from None
        raise ExpressionError(f"it cannot be read from {source[error.pos_in_stream or 0 :][:20]!r}") from None
    return tree


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic", transformer=_Nodes())


@v_args(inline=True)
class _Nodes(Transformer[Token, Node]):
    def binary(self, left: Node, token: Token, right: Node) -> Node:
        operator = _SPELLINGS.get(token, token.lower())
        if operator in {"and", "or", "+", "*"} and isinstance(left, Operation) and left.operator == operator:
            return Operation(operator, (*left.operands, right))
        return Operation(operator, (left, right))

    def unary(self, token: Token, operand: Node) -> Node:
        return operand if token == "+" else Operation("negative" if token == "-" else "not", (operand,))

    def number(self, token: Token) -> Node:
        if (number := exact(str(token))) is None:
            raise ExpressionError("a number in it is too long")
        return Constant(number)

    def text(self, token: Token) -> Node:
        text = token[1:-1]
        if text in {"", "NaN"}:  # older projects write a blank result as "NaN"
            return Constant(None)
        return Constant(int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", text) else text)

    def field(self, token: Token) -> Node:
        return Name(str(token))

    def word(self, token: Token) -> Node:
        if token.lower() not in _WORDS:
            raise ExpressionError(f"{token} is neither a field in brackets nor a text in quotes")
        return Constant(_WORDS[token.lower()])

    def call(self, token: Token, *operands: Node) -> Node:
        return Operation(token.lower(), operands)
