"""How a score's number is worked out."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from instruments.expressions import Expression
from instruments.numbers import Exact, bounded, exact

Method = Literal["sum", "mean", "percent_of_range"]


@dataclass(frozen=True, slots=True)
class Term:
    """An item, or another score, as one score counts it. `values` is by code, and already turned round."""

    id: str
    min: Exact | None
    max: Exact | None
    values: Mapping[int | str, Exact | None] | None = None
    reverse: bool = False
    is_score: bool = False

    def value(self, answer: Any) -> Exact | None:
        if self.values is not None:
            return self.values.get(answer)
        number = exact(answer)
        if self.reverse and number is not None:
            return (self.min or 0) + (self.max or 0) - number
        return number


@dataclass(frozen=True, slots=True)
class Aggregate:
    """A sum, mean or percent of range over the answered terms, multiplied by `times`."""

    method: Method
    terms: tuple[Term, ...]
    min_answered: int
    times: Exact = 1

    def evaluate(self, values: Mapping[str, Any]) -> Exact | None:
        try:
            value = self._work_out(values)
            return None if value is None else bounded(value)
        except ArithmeticError:  # past a float's range, as in a formula
            return None

    def _work_out(self, values: Mapping[str, Any]) -> Exact | None:
        total: Exact = 0
        answered = []
        for term in self.terms:
            if (value := term.value(values.get(term.id))) is not None:
                total = bounded(total + value) if term.is_score else total + value
                answered.append(term)
        if len(answered) < self.min_answered:
            return None
        if self.method == "sum":
            return total * self.times
        if self.method == "mean":
            return Fraction(total * self.times, len(answered))
        least: Exact = 0
        most: Exact = 0
        for term in answered:
            least += term.min or 0
            most += term.max or 0
        return Fraction(100 * self.times * (total - least), most - least)


@dataclass(frozen=True, slots=True)
class Fixed:
    """A value that the score takes, in place of its rule's, when a condition holds."""

    when: Expression
    value: Exact
