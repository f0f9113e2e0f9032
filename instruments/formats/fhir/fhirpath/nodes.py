"""Building our expressions, working out at once whatever does not depend on an answer."""

from typing import cast

from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import FUNCTIONS
from instruments.numbers import Exact, exact

TRUE, FALSE, BLANK = Constant(True), Constant(False), Constant(None)
_MOST_NODES = 20_000


class Unsupported(Exception):
    """Something cannot be carried over. The message is a clause that says why."""


def call(operator: str, *operands: Node) -> Node:
    values = [each.value for each in operands if isinstance(each, Constant)]
    if operands and len(values) == len(operands):
        return Constant(cast(Exact | str | None, FUNCTIONS[operator].apply(*values)))
    if operator in {"+", "*"} and isinstance(operands[0], Operation) and operands[0].operator == operator:
        operands = (*operands[0].operands, *operands[1:])
    # Variables that use each other twice double a formula each time. Its size is a safe bound for its depth.
    size = 1 + sum(each.depth if isinstance(each, Operation) else 1 for each in operands)
    if size > _MOST_NODES:
        raise Unsupported("its expression is too long")
    return Operation(operator, operands, size)


def chosen(question: str, code: str, *, multiple: bool) -> Node:
    number = exact(code)
    return call("has" if multiple else "=", Name(question), Constant(number if str(number) == code else code))


def all_of(*tests: Node) -> Node:
    return _joined("and", tests, TRUE, FALSE)


def any_of(*tests: Node) -> Node:
    return _joined("or", tests, FALSE, TRUE)


def negation(test: Node) -> Node:
    match test:
        case Operation("not", (inner,)):
            return inner
        case Operation("=" | "!=" as operator, operands):
            return call("!=" if operator == "=" else "=", *operands)
    return call("not", test)


def answered(value: Node) -> Node:
    return call("answered", value)


def choose(test: Node, then: Node, otherwise: Node) -> Node:
    if isinstance(test, Constant):
        return then if test.value else otherwise
    if otherwise == BLANK and (then == BLANK or test == answered(then)):
        return then
    return call("if", test, then, otherwise)


def _joined(operator: str, tests: tuple[Node, ...], neutral: Constant, decisive: Constant) -> Node:
    kept: dict[Node, None] = {}
    for test in tests:
        if test == decisive:
            return decisive
        if test != neutral:
            kept |= dict.fromkeys(
                test.operands if isinstance(test, Operation) and test.operator == operator else [test]
            )
    return call(operator, *kept) if len(kept) > 1 else next(iter(kept), neutral)
