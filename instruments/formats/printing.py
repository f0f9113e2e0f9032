"""An expression's tree as text, with no more brackets than it needs."""

from instruments.expressions import Constant, Name, Node, Operation, quote
from instruments.numbers import exact, written

_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=", "has")
_RANKS = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(_COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_RANKS |= {"negative": 7, "^": 8}
_ATOM = 9


class Printer:
    """Writes epro's own language. A subclass writes one that differs only in how it spells things."""

    def text(self, node: Node) -> str:
        if isinstance(node, Name):
            return self.name(node.id)
        return self.constant(node) if isinstance(node, Constant) else self.operation(node)

    def name(self, name: str) -> str:
        return quote(name)

    def constant(self, node: Constant) -> str:
        value = node.value
        if value is None:
            return "blank"
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str):
            return '"' + value.replace('"', '""') + '"'
        return written(value) if exact(written(value)) == value else f"({value.numerator} / {value.denominator})"

    def operation(self, node: Operation) -> str:
        operator, operands = node.operator, node.operands
        if operator == "today":
            return operator
        if operator not in _RANKS:
            return f"{operator}({', '.join(map(self.text, operands))})"
        rank = _RANKS[operator]
        if operator in {"not", "negative"}:
            return ("not " if operator == "not" else "-") + self._within(operands[0], rank + 1)
        first = self._within(operands[0], rank + (operator in {*_COMPARISONS, "^"}))
        return f" {self.symbol(operator)} ".join([first, *(self._within(each, rank + 1) for each in operands[1:])])

    def symbol(self, operator: str) -> str:
        return operator

    def _within(self, node: Node, least: int) -> str:
        text = self.text(node)
        rank = _RANKS.get(node.operator, _ATOM) if isinstance(node, Operation) else _ATOM
        signed = isinstance(node, Constant) and text.startswith("-") and least > _RANKS["+"]
        return f"({text})" if rank < least or signed else text
