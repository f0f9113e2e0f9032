"""What an SPSS or Stata file says of a column, beside its values."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Variable:
    label: str = ""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    missing: Collection[str] = ()
    """The values in the column that are declared to be missing."""

    @property
    def as_values(self) -> dict[str, str]:
        """What to put in place of a cell, where its value is wanted."""
        return dict.fromkeys(self.missing, "")

    @property
    def as_labels(self) -> dict[str, str]:
        """What to put in place of a cell, where its label is wanted."""
        return {**self.value_labels, **self.as_values}
