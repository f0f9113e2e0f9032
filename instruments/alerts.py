"""An alert rule: a condition on answers, scores, bands, or their change since an earlier response."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from instruments.expressions import Constant, Expression, Name, Node, Operation
from instruments.expressions.compiler import Evaluator
from instruments.numbers import exact

_RISING = {"and", "or", "+", "sum", "mean", "median", "min", "max", "value", "sqrt", "exp"}
_RISING |= {"round", "rounddown", "roundup"}


@dataclass(frozen=True, slots=True)
class Fact:
    """Something that a rule reads: an item's answer or a score, here or at an earlier response, or its band."""

    name: str
    occasion: str = ""
    """The earlier response, `baseline` or `previous`. It is empty for the response in hand."""
    band: bool = False

    @property
    def key(self) -> str:
        """The fact as it is written, which is also how the compiled rule looks it up: `band(previous(total))`."""
        value = f"{self.occasion}({self.name})" if self.occasion else self.name
        return f"band({value})" if self.band else value


@dataclass(frozen=True, slots=True)
class Alternative:
    """One side of a rule's `or`; or the whole rule."""

    facts: tuple[Fact, ...]
    evaluate: Evaluator


@dataclass(frozen=True, kw_only=True)
class AlertRule:
    id: str
    title: str
    when: Expression
    safety: bool
    alternatives: tuple[Alternative, ...]

    @property
    def facts(self) -> tuple[Fact, ...]:
        return tuple(dict.fromkeys(fact for each in self.alternatives for fact in each.facts))

    @property
    def compares(self) -> bool:
        """Whether the rule reads an earlier response."""
        return any(fact.occasion for fact in self.facts)

    @property
    def sides(self) -> tuple[Node, ...]:
        """The tree of each alternative."""
        tree = self.when.tree
        return tree.operands if isinstance(tree, Operation) and tree.operator == "or" else (tree,)

    def milder_end(self, name: str) -> str | None:
        """The end of a scale that leads away from the alert: `lower` for `hours > 50`. It is None if neither does."""
        pulls = set(_pulls(self.when.tree, name, 1))
        return "lower" if pulls == {1} else "higher" if pulls == {-1} else None

    def holds(self, known: Mapping[str, Any]) -> bool:
        """Whether the rule holds. `known` has a key for each fact that is settled, even as blank.

        An alternative waits for all of its facts: otherwise `q9 != 0` would hold before q9 had been asked.
        """
        return any(all(fact.key in known for fact in each.facts) and each.evaluate(known) for each in self.alternatives)


def _pulls(node: Node, name: str, way: int) -> Iterator[int]:
    """For each use of the name, whether a higher value pulls towards the alert (1), away (-1) or either way (0)."""
    if node == Name(name):
        yield way
    if not isinstance(node, Operation) or node.operator in ("baseline", "previous", "answered"):
        return
    scaled = all(isinstance(each, Constant) and (exact(each.value) or 0) > 0 for each in node.operands[1:])
    for place, operand in enumerate(node.operands):
        if node.operator in (">", ">=", "-", "<", "<="):
            turn = 1 if (place == 0) == (node.operator in (">", ">=", "-")) else -1
        elif node.operator in ("not", "negative"):
            turn = -1
        else:
            turn = int(node.operator in _RISING or (node.operator in ("*", "/") and scaled))
        yield from _pulls(operand, name, way * turn)
