"""From a tree to nested closures, once. Nothing is ever passed to `eval`."""

from collections.abc import Callable, Mapping
from typing import Any

from instruments.expressions.functions import FUNCTIONS, written_as
from instruments.expressions.tree import Constant, Name, Node, Operation
from instruments.expressions.values import as_text
from instruments.numbers import Exact
from instruments.origins import label_key, weight_key

Evaluator = Callable[[Mapping[str, Any]], object]
OptionValues = Mapping[str, Mapping[int | str, Exact | None]]
Labels = Mapping[str, Callable[[object], str]]

# Where the date sits among the values. No id is empty, so it can clash with none.
TODAY = ""
NOW = " now"  # nor does an id start with a space


def compile_tree(node: Node, option_values: OptionValues, labels: Labels | None = None) -> Evaluator:
    if isinstance(node, Constant):
        constant = node.value
        return lambda _values: constant
    if isinstance(node, Name):
        name = node.id
        return lambda values: values.get(name)
    apply = FUNCTIONS[node.operator].apply
    operands = _operands(node, option_values, labels)
    # These stop once they know their answer, so that `if(is_number(x), x + 1, 0)` never adds to a word.
    if node.operator == "if":
        test, then, otherwise = operands
        return lambda values: then(values) if test(values) else otherwise(values)
    if node.operator in ("and", "or"):
        combine = all if node.operator == "and" else any
        return lambda values: combine(operand(values) for operand in operands)
    if len(operands) == 2:
        left, right = operands
        return lambda values: apply(left(values), right(values))
    return lambda values: apply(*[operand(values) for operand in operands])


def _operands(node: Operation, option_values: OptionValues, labels: Labels | None) -> list[Evaluator]:
    if key := written_as(node):
        return [lambda values: values.get(key)]
    match node:
        case Operation("today"):
            return [lambda values: values.get(TODAY)]
        case Operation("now"):
            return [lambda values: values.get(NOW)]
        case Operation("value", (Name(name),)):
            weight = weight_key(name)
            return [lambda values: values.get(weight, _value_of(values.get(name), option_values.get(name)))]
        case Operation("label", (Name(name),)):
            words, describe = label_key(name), (labels or {}).get(name, as_text)
            return [lambda values: values.get(words) or describe(values.get(name)) or None]
    return [compile_tree(operand, option_values, labels) for operand in node.operands]


def _value_of(answer: Any, by_code: Mapping[int | str, Exact | None] | None) -> object:
    if by_code is None:
        return answer
    if isinstance(answer, list | tuple):
        return sum(by_code.get(code) or 0 for code in answer)
    return by_code.get(answer)
