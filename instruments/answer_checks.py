"""Checks of one answer against another. One that fails asks for a second look, and never refuses an answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from instruments.expressions import Expression


@dataclass(frozen=True, slots=True, kw_only=True)
class Check:
    id: str
    when: Expression
    """What is true of answers that do not agree."""
    items: tuple[str, ...]
    """The questions that it reads, in the instrument's order."""
    message: str
    """Empty if the definition, or the wording pack in use, has none."""

    def fails(self, values: Mapping[str, Any]) -> bool:
        """`values` come from `apply_logic`. A check waits until all its questions are shown and answered."""
        return all(values.get(name) is not None for name in self.items) and self.when.holds(values)
