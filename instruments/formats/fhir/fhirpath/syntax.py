"""FHIRPath's grammar. It is only ever translated, never run."""

import re
from functools import cache

from lark import Lark, Token, Tree, UnexpectedInput

from instruments.formats.fhir.fhirpath.nodes import Unsupported

Syntax = Tree[Token]

MAX_LENGTH = 200_000
_GRAMMAR = r"""
?start: either | start IMPLIES either -> binary
?either: both | either (OR | XOR) both -> binary
?both: membership | both AND membership -> binary
?membership: equality | membership (IN | CONTAINS) equality -> binary
?equality: order | equality EQUALS order -> binary
?order: union | order ORDER union -> binary
?union: typed | union BAR typed -> binary
?typed: sum | typed (IS | AS) NAME ("." NAME)? -> typed
?sum: product | sum (PLUS | MINUS | JOIN) product -> binary
?product: signed | product (TIMES | DIV | MOD) signed -> binary
?signed: path | (PLUS | MINUS) signed -> signed
?path: term
     | path "." name -> member
     | path "." name "(" arguments ")" -> function
     | path "[" start "]" -> index
?term: NUMBER -> number
     | NUMBER (TEXT | UNIT) -> quantity
     | TEXT -> text
     | DATE -> date
     | "{" "}" -> nothing
     | "%" (name | TEXT) -> variable
     | SPECIAL -> special
     | this name -> member
     | this name "(" arguments ")" -> function
     | "(" start ")"
this:
arguments: (start ("," start)*)?
?name: NAME | QUOTED

IMPLIES: /implies\b/
OR: /or\b/
XOR: /xor\b/
AND: /and\b/
IN: /in\b/
CONTAINS: /contains\b/
IS: /is\b/
AS: /as\b/
DIV: /div\b/
MOD: /mod\b/
UNIT: /(year|month|week|day|hour|minute|second|millisecond)s?\b/
EQUALS: "!=" | "!~" | "=" | "~"
ORDER: "<=" | ">=" | "<" | ">"
BAR: "|"
PLUS: "+"
MINUS: "-"
JOIN: "&"
TIMES: "*" | "/"
NUMBER: /[0-9]+(\.[0-9]+)?/
DATE: /@[0-9T][0-9T:Z+-]*/
TEXT: /'(?:[^'\\]|\\.)*'/ | /"(?:[^"\\]|\\.)*"/
QUOTED: /`(?:[^`\\]|\\.)*`/
SPECIAL: /\$[a-z]+/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
COMMENT.2: /\/\/[^\n]*/ | /\/\*(.|\n)*?\*\//
%ignore /\s+/
%ignore COMMENT
"""
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "f": "\f"}


def parse(source: str) -> Syntax:
    if len(source) > MAX_LENGTH:
        raise Unsupported(f"its FHIRPath is longer than {MAX_LENGTH:,} characters")
    try:
        return _parser().parse(source)
    except UnexpectedInput as error:
        raise Unsupported(f"its FHIRPath cannot be read at character {(error.pos_in_stream or 0) + 1}") from None


def unquoted(token: object) -> str:
    text = str(token)
    if text[0] not in "'\"`":
        return text
    return re.sub(r"\\(u[0-9a-fA-F]{4}|.)", _unescaped, text[1:-1])


def quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1][1:], 16)) if len(match[1]) > 1 else _ESCAPES.get(match[1], match[1])


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")
