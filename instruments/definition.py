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
from instruments.expressions import Expression
from instruments.highlights import Highlight
from instruments.images import Image
from instruments.items import Item, Option
from instruments.marks import Mark
from instruments.numbers import Exact
from instruments.origins import Origin
from instruments.scores import Band, Reference, Score

__all__ = [
    "Attribute",
    "Band",
    "Instrument",
    "Item",
    "Mark",
    "Option",
    "Origin",
    "Part",
    "Reference",
    "Rights",
    "Score",
]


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
    source: Origin | None = None
    """Where it is read from. It is None for one that staff enter."""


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
    images: Mapping[str, Image] = field(default_factory=dict)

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

    @cached_property
    def companions(self) -> Mapping[str, tuple[Item, ...]]:
        """The items that are drawn inside each question that has any. “Prefer not to say” comes last."""
        found: dict[str, tuple[Item, ...]] = {}
        for item in sorted((each for each in self.items.values() if each.host), key=lambda each: each.declines):
            found[item.host] = (*found.get(item.host, ()), item)
        return found

    @cached_property
    def declined_ids(self) -> Mapping[str, str]:
        """The id of each question's “Prefer not to say”, for those that offer it."""
        return {item.host: item.id for item in self.items.values() if item.declines}

    @cached_property
    def read_elsewhere(self) -> Mapping[str, Origin]:
        """Where each attribute that staff do not enter is read from."""
        return {name: attribute.source for name, attribute in self.attributes.items() if attribute.source}

    @cached_property
    def numeric_scores(self) -> Mapping[str, Score]:
        return {name: score for name, score in self.scores.items() if not score.text}

    @cached_property
    def uses_now(self) -> bool:
        """Whether the time of answering can change what is asked, scored, checked or alerted."""
        written = [item.show_if for item in self.conditional if item.show_if]
        written += [each for score in self.scores.values() for each in score.expressions]
        written += [each.when for each in self.checks.values()] + [each.when for each in self.alerts.values()]
        return any(each.reads_now for each in written)

    @cached_property
    def typed(self) -> tuple[str, ...]:
        """The text items and attributes that a rule or score reads, where a number may have been typed."""
        read = {name for item in self.conditional if item.show_if for name in item.show_if.names}
        read.update(*(score.reads for score in self.scores.values()), *(c.when.names for c in self.checks.values()))
        texts = (item.id for item in self.items.values() if item.type == "text")
        return tuple(name for name in (*texts, *self.attributes) if name in read)

    def reads_now(self, rule: Expression | None) -> bool:
        """Whether a rule reads the moment of answering, itself or through a score."""
        if rule is None:
            return False
        return rule.reads_now or any(self.scores[name].reads_now for name in rule.names if name in self.scores)

    def parts_for(self, parts: Collection[str] | None) -> tuple[Part, ...]:
        """The named parts in the instrument's order; all of them if none is named."""
        if not parts:
            return self.parts
        if unknown := set(parts) - {part.id for part in self.parts}:
            raise ValueError(f"{self.short_title} has no part called {', '.join(sorted(unknown))}.")
        return tuple(part for part in self.parts if part.id in parts)

    def minutes_for(self, parts: Collection[str] | None) -> int:
        asked = sum(not item.host for part in self.parts_for(parts) for item in part.items)
        return math.ceil(self.minutes * asked / sum(not item.host for item in self.items.values()))

    def introduction_for(self, *, follow_up: bool) -> str:
        return (follow_up and self.follow_up_introduction) or self.introduction

    def reminder_for(self, part: Part, *, follow_up: bool) -> str:
        """The line for the top of each of a part's pages: the medication, the time frame."""
        return part.reminder or (follow_up and self.follow_up_reminder) or self.reminder
