"""The one small language of skip rules and formulas."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from instruments.expressions.compiler import Evaluator, Labels, OptionValues, compile_tree
from instruments.expressions.functions import OF_AN_ID
from instruments.expressions.parser import parse, quote
from instruments.expressions.tree import Constant, Name, Node, Operation, walk

__all__ = ["Constant", "Expression", "Name", "Node", "Operation", "parse", "quote", "walk"]

_NOW = Operation("now", ())


@dataclass(frozen=True, slots=True)
class Expression:
    """An expression, parsed and compiled. `evaluate` takes values by name; a name that is not there is missing."""

    source: str
    tree: Node = field(repr=False, compare=False)
    names: tuple[str, ...] = field(repr=False, compare=False)
    evaluate: Evaluator = field(repr=False, compare=False)
    reads_now: bool = field(default=False, repr=False, compare=False)

    @classmethod
    def read(
        cls,
        source: str,
        option_values: OptionValues | None = None,
        labels: Labels | None = None,
        *,
        clock: bool = False,
    ) -> "Expression":
        """With `clock`, a bare `now` is the moment of answering, as `now()` always is. Otherwise it is an id."""
        tree = parse(source)
        if clock and "now" in source:
            tree = _with_clock(tree)
        names = dict.fromkeys(node.id for node in walk(tree) if isinstance(node, Name))
        evaluate = compile_tree(tree, {} if option_values is None else option_values, labels)
        return cls(source, tree, tuple(names), evaluate, "now" in source.lower() and _NOW in walk(tree))

    def holds(self, values: Mapping[str, object]) -> bool:
        return bool(self.evaluate(values))

    def __str__(self) -> str:
        return self.source


def _with_clock(node: Node) -> Node:
    if isinstance(node, Operation) and node.operator not in OF_AN_ID:
        return Operation(node.operator, tuple(map(_with_clock, node.operands)), node.depth)
    return _NOW if node == Name("now") else node
