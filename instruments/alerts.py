"""An alert rule: a condition on answers, scores, bands, or their change since an earlier response."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from instruments.expressions import Expression
from instruments.expressions.compiler import Evaluator


@dataclass(frozen=True, slots=True)
class Fact:
    """Something that a rule reads: an item's answer or a score, here or at an earlier response, or its band."""

    name: str
    occasion: str = ""
    """`baseline` or `previous`; empty for the response in hand."""
    band: bool = False

    @property
    def key(self) -> str:
        """As it is written, which is also how the compiled rule looks it up: `band(previous(total))`."""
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
        """Whether it reads an earlier response."""
        return any(fact.occasion for fact in self.facts)

    def holds(self, known: Mapping[str, Any]) -> bool:
        """`known` has a key for each fact that is settled, even as blank.

        An alternative waits for all of its facts: otherwise `q9 != 0` would hold before q9 had been asked.
        """
        return any(all(fact.key in known for fact in each.facts) and each.evaluate(known) for each in self.alternatives)
