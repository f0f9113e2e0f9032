"""What a user says about a file: which column is which, what its values stand for, and how its doubts are settled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

ALL_ITEMS = "*"


@dataclass(frozen=True)
class ColumnMapping:
    """A heading is the file's name for a column (one of `Table.references`), and a target is the reader's."""

    renames: Mapping[str, str] = field(default_factory=dict)
    """Heading to target. A column whose target is empty is not read."""
    recodes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Target to old and new values. `ALL_ITEMS` serves each choice or rating that has no recoding of its own."""
    joins: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Target to the headings whose cells are joined by a space."""
    constants: Mapping[str, str] = field(default_factory=dict)
    """Target to the value of every row that has none."""
    assumptions: Mapping[str, str] = field(default_factory=dict)
    """A question's key to the value of the choice that settles it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "joins", {target: tuple(headings) for target, headings in self.joins.items()})

    def __bool__(self) -> bool:
        return any(getattr(self, each.name) for each in fields(self))

    @property
    def headings(self) -> list[str]:
        """The headings that the file must have."""
        return [*self.renames, *(heading for headings in self.joins.values() for heading in headings)]

    def to_json(self) -> dict[str, Any]:
        return {
            "renames": dict(self.renames),
            "recodes": {target: dict(values) for target, values in self.recodes.items()},
            "joins": {target: list(headings) for target, headings in self.joins.items()},
            "constants": dict(self.constants),
            "assumptions": dict(self.assumptions),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any] | None) -> Self:
        return cls(**{each.name: (stored or {}).get(each.name) or {} for each in fields(cls)})
