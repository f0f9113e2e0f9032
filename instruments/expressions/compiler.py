"""From a tree to nested closures, once. Nothing is ever passed to `eval`."""

from collections.abc import Callable, Mapping
from typing import Any

from instruments.expressions.functions import FUNCTIONS, written_as
from instruments.expressions.tree import Constant, Name, Node, Operation
from instruments.numbers import Exact

Evaluator = Callable[[Mapping[str, Any]], object]
OptionValues = Mapping[str, Mapping[int | str, Exact | None]]

# Where the date sits among the values. No id is empty, so it can clash with none.
TODAY = ""


def compile_tree(node: Node, option_values: OptionValues) -> Evaluator:
    if isinstance(node, Constant):
        constant = node.value
        return lambda _values: constant
    if isinstance(node, Name):
        name = node.id
        return lambda values: values.get(name)
    apply = FUNCTIONS[node.operator].apply
    operands = _operands(node, option_values)
    if len(operands) == 2:
        left, right = operands
        return lambda values: apply(left(values), right(values))
    return lambda values: apply(*[operand(values) for operand in operands])


def _operands(node: Operation, option_values: OptionValues) -> list[Evaluator]:
    if key := written_as(node):
        return [lambda values: values.get(key)]
    match node:
        case Operation("today"):
            return [lambda values: values.get(TODAY)]
        case Operation("value", (Name(name),)):
            return [lambda values: _value_of(values.get(name), option_values.get(name))]
    return [compile_tree(operand, option_values) for operand in node.operands]


def _value_of(answer: Any, by_code: Mapping[int | str, Exact | None] | None) -> object:
    if by_code is None:
        return answer
    if isinstance(answer, list | tuple):
        return sum(by_code.get(code) or 0 for code in answer)
    return by_code.get(answer)
