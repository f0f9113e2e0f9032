"""The one small language of skip rules and formulas."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from instruments.expressions.compiler import Evaluator, OptionValues, compile_tree
from instruments.expressions.parser import parse, quote
from instruments.expressions.tree import Constant, Name, Node, Operation, walk

__all__ = ["Constant", "Expression", "Name", "Node", "Operation", "parse", "quote", "walk"]


@dataclass(frozen=True, slots=True)
class Expression:
    """An expression, parsed and compiled. `evaluate` takes values by name; a name that is not there is missing."""

    source: str
    tree: Node = field(repr=False, compare=False)
    names: tuple[str, ...] = field(repr=False, compare=False)
    evaluate: Evaluator = field(repr=False, compare=False)

    @classmethod
    def read(cls, source: str, option_values: OptionValues | None = None) -> "Expression":
        tree = parse(source)
        names = dict.fromkeys(node.id for node in walk(tree) if isinstance(node, Name))
        return cls(source, tree, tuple(names), compile_tree(tree, {} if option_values is None else option_values))

    def holds(self, values: Mapping[str, object]) -> bool:
        return bool(self.evaluate(values))

    def __str__(self) -> str:
        return self.source
