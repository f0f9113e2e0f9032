"""An expression as a tree, for those who compile, describe or translate it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from instruments.numbers import Exact


@dataclass(frozen=True, slots=True)
class Constant:
    """A number, a text, `true` or `false`. None is `blank`, which may also be written as an empty text."""

    value: Exact | str | None


@dataclass(frozen=True, slots=True)
class Name:
    """An item, score, parameter or attribute."""

    id: str


@dataclass(frozen=True, slots=True)
class Operation:
    """An operator or function, by its key in `functions.FUNCTIONS`. Runs of `and`, `or`, `+` and `*` are one node."""

    operator: str
    operands: tuple["Node", ...]
    depth: int = field(default=1, compare=False, repr=False)


Node = Constant | Name | Operation


def walk(tree: Node) -> Iterator[Node]:
    """Every node, in the order written."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        yield node
        if isinstance(node, Operation):
            waiting.extend(reversed(node.operands))
