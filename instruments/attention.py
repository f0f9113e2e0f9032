"""When a score or an answer needs a clinician's attention. These rules order a caseload, and change no score."""

from dataclasses import dataclass
from typing import Literal

from instruments.items import Code
from instruments.marks import Mark
from instruments.numbers import written

Better = Literal["higher", "lower"]
Test = Literal["at_least", "over", "at_most", "under"]
TESTS: dict[Test, str] = {"at_least": "{} or more", "over": "over {}", "at_most": "{} or less", "under": "under {}"}


@dataclass(frozen=True, slots=True)
class Level:
    """The concerning end of a scale: every value on one side of an edge."""

    test: Test
    edge: float

    @property
    def better(self) -> Better:
        return "lower" if self.test in ("at_least", "over") else "higher"

    def contains(self, value: float) -> bool:
        if value == self.edge:
            return self.test in ("at_least", "at_most")
        return (value > self.edge) == (self.better == "lower")

    def __str__(self) -> str:
        return TESTS[self.test].format(written(self.edge).replace("-", "−"))


@dataclass(frozen=True, slots=True, kw_only=True)
class AttentionRule:
    """The rule for one score or item. A question with options has concerning `answers`, and the rest have a `level`."""

    level: Level | None = None
    answers: tuple[Code, ...] = ()
    least_change: float | None = None
    needs_worse_band: bool = False
    """Whether a change counts only if it also crosses into another band."""
    is_change: bool = False
    """Whether the value is itself a change, so that two of them are never subtracted."""
    better: Better | None = None
    charted: bool = False
    source: Literal["definition", "default", "study"] = "definition"
    marks: tuple[Mark, ...] = ()
