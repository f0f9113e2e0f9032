"""A finished report, as plain data that a page, a PDF, a workbook or a terminal can lay out."""

from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import TypeAdapter

from instruments.rounding import display

NOT_ESTIMABLE = "not estimable"


@dataclass(frozen=True, slots=True)
class Cell:
    """An unrounded value, perhaps with a 95% interval. With no value it is blank, or not estimable for a `reason`.

    `flag` states the usual criterion that the value misses. A percent runs to 100.
    """

    value: int | float | str | None = None
    kind: Literal["text", "count", "number", "percent", "p"] = "text"
    decimals: int = 0
    interval: tuple[float, float] | None = None
    flag: str = ""
    reason: str = ""
    strong: bool = False  # to be set in bold, such as an item's own scale

    @property
    def text(self) -> str:
        if self.value is None:
            return NOT_ESTIMABLE if self.reason else ""
        if isinstance(self.value, str):
            return self.value
        if self.kind == "count":
            return f"{self.value:,}"
        if self.kind == "p" and self.value < 0.001:
            return "<0.001"
        text = display(self.value, self.decimals)
        if self.interval:
            text += " ({} to {})".format(*(display(end, self.decimals) for end in self.interval))
        return f"{text}%" if self.kind == "percent" else text


@dataclass(frozen=True, slots=True, kw_only=True)
class Table:
    """A table of the report.

    Every row has a cell for each heading. With a `reason`, the whole table is not estimable and has no rows. `missing`
    says how missing and skipped answers were treated. A paper's figures have headings that start "Paper".
    """

    id: str
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    n: int
    missing: str
    notes: tuple[str, ...] = ()
    reason: str = ""
    method: str = ""  # its sentence in the methods paragraph

    @property
    def flags(self) -> list[str]:
        """The criteria that its cells miss, each once."""
        return list(dict.fromkeys(cell.flag for row in self.rows for cell in row if cell.flag))

    @property
    def reasons(self) -> list[str]:
        """Why single cells are not estimable, each once."""
        return list(dict.fromkeys(cell.reason for row in self.rows for cell in row if cell.reason))


@dataclass(frozen=True, slots=True)
class Series:
    label: str
    y: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Figure:
    """A chart. Each series has a value for each `x`. A distribution's bars are centred on `x`, and `bar_width` wide."""

    id: str
    title: str
    kind: Literal["scree", "distribution", "categories", "information"]
    x_label: str
    y_label: str
    x: tuple[float, ...]
    series: tuple[Series, ...]
    n: int
    bar_width: float | None = None
    rule: float | None = None  # a horizontal line to draw, such as an eigenvalue of 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Section:
    """A section of the report. With no tables, `note` says what it would need."""

    id: str
    title: str
    tables: tuple[Table, ...] = ()
    figures: tuple[Figure, ...] = ()
    note: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Provenance:
    """What a report was made from.

    `digest` is a SHA-256 of the data, whatever the order of their rows. `choices` are in words, by label.
    """

    digest: str
    rows: int
    source: dict[str, str]
    choices: dict[str, str]
    versions: dict[str, str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """A finished report. `summary` holds the main figures by id, for programs: `scores`, `items` and `eigenvalues`."""

    title: str
    instrument: str
    n: int
    sections: tuple[Section, ...]
    methods: str
    provenance: Provenance
    notes: tuple[str, ...] = ()
    summary: dict[str, Any] = field(default_factory=dict)

    def as_data(self) -> dict[str, Any]:
        """The report as data that JSON can hold, with the summary's keys at the top."""
        data: dict[str, Any] = TypeAdapter(Report).dump_python(self, mode="json")
        summary: dict[str, Any] = data.pop("summary")
        return summary | data

    @staticmethod
    def from_data(data: dict[str, Any]) -> "Report":
        summary = {key: value for key, value in data.items() if key not in Report.__dataclass_fields__}
        return TypeAdapter(Report).validate_python(data | {"summary": summary})
