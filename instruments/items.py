"""An item: one question, or a text to read."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any, Literal

from instruments import cleaning
from instruments.cdisc import CdiscTest
from instruments.codings import Coding
from instruments.dates_and_times import limit_on, moves
from instruments.durations import UNITS, in_units
from instruments.errors import AnswerError
from instruments.expressions import Expression
from instruments.marks import Mark
from instruments.numbers import Exact, written

Code = int | str
ItemType = Literal["choice", "multiple", "rating", "vas", "number", "date", "time", "datetime", "text", "display"]
Format = Literal["line", "email", "phone", "hours_minutes", "minutes_seconds"]
Required = Literal["prompt", "must"]


@dataclass(frozen=True, slots=True)
class Option:
    """An item's option. `code` is stored. `value` is what it counts for in a score; None counts as unanswered."""

    code: Code
    label: str
    value: Exact | None = None
    does_not_apply: bool = False
    system: str = ""
    """The address of the terminology that the code is from, if it is not the definition's own."""
    weighted: bool = True
    """False in a terminology's list that gives no values. A code such as SNOMED's is a number, but no weight."""
    exclusive: bool = False
    """Whether it can be ticked only alone, as “None of these” is."""
    please_say: bool = False


@dataclass(frozen=True, kw_only=True)
class Item:
    """A question or a text. A rating has an option for each point. `depends_on` holds the items its skip rule reads."""

    id: str
    type: ItemType
    text: str
    label: str
    part: str
    hint: str = ""
    heading: str = ""
    show_if: Expression | None = None
    depends_on: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()
    min: float | None = None
    max: float | None = None
    min_label: str = ""
    max_label: str = ""
    whole: bool = False
    soft_limits: bool = False
    unit: str = ""
    identifying: bool = False
    marks: tuple[Mark, ...] = ()
    loinc: str = ""
    earliest: str = ""
    """A date's or a time's `min`. One such as `today - 90` binds only the item that `on` returns."""
    latest: str = ""
    cdisc: CdiscTest | None = None
    codings: tuple[Coding, ...] = ()
    unit_coding: Coding | None = None
    required: Required | Literal[""] = ""
    prefer_not_to_say: bool = False
    searchable: bool = False
    format: Format | Literal[""] = ""
    image: str = ""
    """The name of one of the instrument's `images`."""
    image_description: str = ""
    host: str = ""
    """The question that it is drawn inside, if it is a companion."""
    host_option: Code | None = None
    """The host's option that opens it."""
    implied: bool = False
    """Whether the loader added it, for its host's `prefer_not_to_say` or `please_say`."""

    @property
    def declines(self) -> bool:
        """Whether it is its host's “Prefer not to say”."""
        return bool(self.host) and self.host_option is None

    @property
    def is_duration(self) -> bool:
        return self.format in UNITS

    def clean(self, raw: object) -> Any:
        """The value to store for what was typed, posted or read from a file: None if blank, else AnswerError."""
        if type(raw) is str and raw in self.codes and self.type != "multiple":
            return self.codes[raw]
        return cleaning.clean(self, raw)

    def describe(self, value: object) -> str:
        """A stored answer in words: the options' labels, or the number, date, time or text."""
        if value is None:
            return ""
        if isinstance(value, list | tuple):
            return "; ".join(map(self.describe, value))
        if self.options:
            return next((option.label for option in self.options if option.code == value), str(value))
        if isinstance(value, int | float):
            return in_units(value, self.format) if self.is_duration else f"{written(value)} {self.unit}".rstrip()
        return str(value)

    @property
    def allowed(self) -> str:
        """What may be answered, as a phrase: "a whole number from 0 to 10"."""
        return cleaning.allowed(self)

    @property
    def as_recorded(self) -> "Item":
        """The item for an answer that was given elsewhere, on paper or in a file, and has to be kept as it was given.

        Soft limits do not bind it, nor do exclusive boxes, nor the form of an email address or a telephone number.
        """
        if self.format in ("email", "phone"):
            return replace(self, format="line")
        if self.type == "multiple" and any(option.exclusive for option in self.options):
            return replace(self, options=tuple(replace(option, exclusive=False) for option in self.options))
        if not self.soft_limits:
            return self
        return replace(self, min=0 if self.is_duration else None, max=None, earliest="", latest="")

    @property
    def depends_on_today(self) -> bool:
        return self.type in ("date", "datetime") and (moves(self.earliest) or moves(self.latest))

    def on(self, today: date | None, now: datetime | None = None) -> "Item":
        """The item with its limits as they stand on the day of answering. With no day, only the fixed ones."""
        if not self.depends_on_today:
            return self
        return replace(self, earliest=limit_on(self.earliest, today, now), latest=limit_on(self.latest, today, now))

    def allows(self, raw: object) -> bool:
        try:
            self.clean(raw)
        except AnswerError:
            return False
        return True

    @cached_property
    def codes(self) -> dict[str, Code]:
        """Each option's code, by how it is written."""
        return {str(option.code): option.code for option in self.options}
