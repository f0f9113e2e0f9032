"""A draft's skip rule as the tests that must all hold."""

from instruments.errors import ExpressionError
from instruments.expressions import Node, Operation, parse
from instruments.formats.drafts import Keys
from instruments.formats.formulas import operation
from instruments.formats.printing import Printer


def tests_of(keys: Keys) -> list[Node]:
    try:
        return _flat(parse(keys["show_if"])) if keys.get("show_if") else []
    except ExpressionError:
        return []


def rule_from(tests: list[Node]) -> str:
    return Printer().text(operation("and", *tests) if len(tests) > 1 else tests[0]) if tests else ""


def _flat(tree: Node) -> list[Node]:
    if isinstance(tree, Operation) and tree.operator == "and":
        return [test for each in tree.operands for test in _flat(each)]
    return [tree]
