"""A score as a definition describes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from instruments.cdisc import CdiscTest
from instruments.codings import Coding
from instruments.expressions import Expression
from instruments.expressions.values import MAX_WORDS, as_number, as_text
from instruments.marks import Mark
from instruments.numbers import Exact, bounded, written
from instruments.rules import Aggregate, Fixed, Term


@dataclass(frozen=True, slots=True, kw_only=True)
class Band:
    """A named stretch of a score. An edge that is None is the end of the score's range."""

    id: str
    label: str
    min: float | None = None
    max: float | None = None
    includes_min: bool = True
    includes_max: bool = True

    def contains(self, value: float) -> bool:
        if self.min is not None and (value < self.min or (value == self.min and not self.includes_min)):
            return False
        return self.max is None or value < self.max or (value == self.max and self.includes_max)

    @property
    def bounds(self) -> str:
        """The band's edges in words: "10 to under 22"."""
        lower = "" if self.min is None else ("" if self.includes_min else "over ") + written(self.min)
        upper = "" if self.max is None else ("" if self.includes_max else "under ") + written(self.max)
        if lower and upper:
            return lower if lower == upper else f"{lower} to {upper}"
        if lower:
            return f"{lower} or more" if self.includes_min else lower
        return f"{upper} or less" if self.includes_max else upper


@dataclass(frozen=True, slots=True, kw_only=True)
class Reference:
    """Figures from a published sample. `bands` is the number of patients in each."""

    mean: float | None = None
    sd: float | None = None
    alpha: float | None = None
    n: int | None = None
    bands: Mapping[str, int] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Score:
    """A score's definition. A formula may have no range.

    `items` is every item that the score reads, directly or through other scores; `terms` are those that it counts. So
    an item that only decides a fixed value is among the items and not the terms.
    """

    id: str
    title: str
    rule: Aggregate | Expression
    items: tuple[str, ...]
    terms: Mapping[str, Term]
    fixed: tuple[Fixed, ...] = ()
    min: float | None = None
    max: float | None = None
    better: Literal["higher", "lower"] | None = None
    headline: bool = False
    supplementary: bool = False
    decimals: int = 1
    average: Literal["mean", "median"] = "mean"
    bands: tuple[Band, ...] = ()
    reference: Reference | None = None
    threshold: float | None = None
    threshold_note: str = ""
    note: str = ""
    marks: tuple[Mark, ...] = ()
    loinc: str = ""
    cdisc: CdiscTest | None = None
    codings: tuple[Coding, ...] = ()
    show_if: Expression | None = None
    text: bool = False
    """Whether its formula gives words."""
    attributes: tuple[str, ...] = ()
    """The attributes that it reads, directly or through other scores."""
    reads_now: bool = False
    """Whether it reads the moment of answering, directly or through other scores."""
    identifying: bool = False
    """Whether it is a text that may repeat an identifying answer or attribute."""

    @cached_property
    def expressions(self) -> tuple[Expression, ...]:
        written = (self.show_if, *(fixed.when for fixed in self.fixed), self.rule)
        return tuple(each for each in written if isinstance(each, Expression))

    @cached_property
    def reads(self) -> tuple[str, ...]:
        """The ids that it names itself."""
        terms = [term.id for term in self.rule.terms] if isinstance(self.rule, Aggregate) else []
        return tuple(dict.fromkeys([*terms, *(name for each in self.expressions for name in each.names)]))

    def applies(self, values: Mapping[str, Any]) -> bool:
        return self.show_if is None or self.show_if.holds(values)

    def words(self, values: Mapping[str, Any]) -> str | None:
        """What a text result says."""
        return (self.applies(values) and as_text(self.rule.evaluate(values)).strip()[:MAX_WORDS]) or None

    def evaluate(self, values: Mapping[str, Any]) -> Exact | None:
        if self.text or (self.show_if and not self.applies(values)):
            return None
        for fixed in self.fixed:
            if fixed.when.evaluate(values):
                return fixed.value
        number = as_number(self.rule.evaluate(values))
        try:
            return None if number is None else bounded(number)
        except OverflowError:
            return None

    def band_of(self, value: float) -> Band | None:
        return next((band for band in self.bands if band.contains(value)), None)

    def item_values(self, answers: Mapping[str, Any]) -> dict[str, float | None]:
        """The value that each answer has in this score. Pass `Flow.answers`, which holds no hidden ones."""
        values = {name: term.value(answers.get(name)) for name, term in self.terms.items()}
        return {name: None if value is None else float(value) for name, value in values.items()}
