"""A loaded questionnaire. Nothing in it changes, so one copy serves every response."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from instruments.alerts import AlertRule
from instruments.answer_checks import Check
from instruments.attention import AttentionRule
from instruments.codings import Canonical, Coding
from instruments.highlights import Highlight
from instruments.items import Item, Option
from instruments.marks import Mark
from instruments.numbers import Exact
from instruments.scores import Band, Reference, Score

__all__ = ["Attribute", "Band", "Instrument", "Item", "Mark", "Option", "Part", "Reference", "Rights", "Score"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Rights:
    owner: str = ""
    contact: str = ""
    note: str = ""
    citation: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Attribute:
    """A fact about the participant that texts or expressions use, such as the medication's name."""

    label: str
    identifying: bool = False


@dataclass(frozen=True, kw_only=True)
class Part:
    """A run of items that a timepoint can give alone. A definition without parts has one, `main`, with no title.

    A part that is `together` is always one page. A `baseline` part is answered once, and later responses are scored
    with its answers.
    """

    id: str
    items: tuple[Item, ...]
    title: str = ""
    introduction: str = ""
    reminder: str = ""
    together: bool = False
    baseline: bool = False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Instrument:
    """A questionnaire's definition. `score_order` lists the scores so that each comes after those it reads."""

    key: str
    title: str
    short_title: str
    patient_title: str
    minutes: int
    introduction: str
    follow_up_introduction: str
    reminder: str
    follow_up_reminder: str
    wording: Literal["stand-in", "original", "validated"]
    rights: Rights
    note: str
    marks: tuple[Mark, ...]
    attributes: Mapping[str, Attribute]
    parameters: Mapping[str, Exact]
    parts: tuple[Part, ...]
    items: Mapping[str, Item]
    scores: Mapping[str, Score]
    score_order: tuple[str, ...]
    highlights: tuple[Highlight, ...] = ()
    alerts: Mapping[str, AlertRule] = field(default_factory=dict)
    language: str = "en"
    loinc: str = ""
    patient_scores: Mapping[str, Score] = field(default_factory=dict)
    """The scores as a wording pack titles them for the patient. Staff read `scores`."""
    attention: Mapping[str, AttentionRule] = field(default_factory=dict)
    """The rules that the definition writes, by score or item. `instruments.measures` adds the defaults."""
    recall_days: int | None = None
    """How far back the questions look, if the definition says."""
    checks: Mapping[str, Check] = field(default_factory=dict)
    cdisc_category: str = ""
    """As the definition writes it. An export asks `instruments.library.cdisc`, which also serves earlier texts."""
    fhir: Canonical = field(default_factory=Canonical)
    """The name that it came with, if it was a FHIR Questionnaire."""
    codings: tuple[Coding, ...] = ()

    def __repr__(self) -> str:
        return f"<Instrument {self.key}>"

    @cached_property
    def questions(self) -> Mapping[str, Item]:
        """The items that take an answer."""
        return {item.id: item for item in self.items.values() if item.type != "display"}

    @cached_property
    def conditional(self) -> tuple[Item, ...]:
        """The items that have a skip rule."""
        return tuple(item for item in self.items.values() if item.show_if)

    def parts_for(self, parts: Collection[str] | None) -> tuple[Part, ...]:
        """The named parts in the instrument's order; all of them if none is named."""
        if not parts:
            return self.parts
        if unknown := set(parts) - {part.id for part in self.parts}:
            raise ValueError(f"{self.short_title} has no part called {', '.join(sorted(unknown))}.")
        return tuple(part for part in self.parts if part.id in parts)

    def minutes_for(self, parts: Collection[str] | None) -> int:
        asked = sum(len(part.items) for part in self.parts_for(parts))
        return math.ceil(self.minutes * asked / len(self.items))

    def introduction_for(self, *, follow_up: bool) -> str:
        return (follow_up and self.follow_up_introduction) or self.introduction

    def reminder_for(self, part: Part, *, follow_up: bool) -> str:
        """The line for the top of each of a part's pages: the medication, the time frame."""
        return part.reminder or (follow_up and self.follow_up_reminder) or self.reminder
