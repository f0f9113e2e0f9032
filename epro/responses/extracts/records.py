"""What the reader hands to a writer. Whatever the asker may not see is already gone from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from typing import Any, NamedTuple

from epro.studies.models import Timepoint
from instruments.definition import Instrument, Item, Score
from instruments.flow import State


@dataclass(frozen=True, eq=False)
class Wording:
    """One version of an instrument, in the words of a pack or in its own."""

    version: int
    definition: Instrument
    """The definition in these words. Its `language` and `wording` say which they are."""
    pack: str = ""
    pack_number: int = 0


@dataclass(frozen=True)
class Form:
    """An instrument, in every version that the exported responses used; with no responses, in its current one."""

    key: str
    versions: Mapping[int, Instrument]
    """The definitions by version number, oldest first."""
    withheld: frozenset[str]
    """The ids of the items, attributes and text results that are left out, as they identify someone or tell an arm."""
    wordings: tuple[Wording, ...] = ()
    """The wordings that the responses used, by version and pack; with no responses, the one that is in use."""
    sources: Mapping[str, Mapping[str, Item | Score]] = field(default_factory=dict)
    """For each attribute that is read from elsewhere, the item or score that it reads, in each version of that form."""

    @property
    def latest(self) -> Instrument:
        return self.versions[max(self.versions)]

    @cached_property
    def questions(self) -> dict[str, dict[int, Item]]:
        """The questions by id, then by version. Those that a later version added come last."""
        found: dict[str, dict[int, Item]] = {}
        for number, definition in self.versions.items():
            for name, item in definition.questions.items():
                if name not in self.withheld:
                    found.setdefault(name, {})[number] = item
        return found

    @cached_property
    def scores(self) -> dict[str, dict[int, Score]]:
        found: dict[str, dict[int, Score]] = {}
        for number, definition in self.versions.items():
            for name, score in definition.scores.items():
                if name not in self.withheld:
                    found.setdefault(name, {})[number] = score
        return found

    @cached_property
    def attributes(self) -> dict[str, str]:
        """The labels of the attributes that it shows, by id."""
        shown = (pair for definition in self.versions.values() for pair in definition.attributes.items())
        return {name: attribute.label for name, attribute in shown if name not in self.withheld}


@dataclass(frozen=True, slots=True, kw_only=True)
class Occasion:
    """A visit. Its `key` is as files name it: `baseline`, `monthly.3`, `baseline.u1`."""

    id: int
    key: str
    name: str
    timepoint: Timepoint
    occurrence: int
    unscheduled: bool
    due_on: date
    closes_on: date
    state: str
    measures: dict[str, float] = field(default_factory=dict)
    """The values of external measures, by key."""


class Scored(NamedTuple):
    value: float | None
    band: str
    reason: str

    @property
    def text(self) -> str:
        return ""


class Worded(Scored):
    """A text result. Its words are no fourth field, since programs unpack a `Scored` into three."""

    words = ""

    @property
    def text(self) -> str:
        return self.words


def scored(value: float | None, band: str, reason: str, text: str) -> Scored:
    if not text:
        return Scored(value, band, reason)
    result = Worded(value, band, reason)
    result.words = text
    return result


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """A submitted response. `answers` holds only those given; `states` says what became of each of its questions."""

    id: int
    instrument: str
    version: int
    definition: Instrument
    visit: Occasion | None
    occurrence: int
    parts: list[str]
    wording: str
    pack: str
    language: str
    mode: str
    started_at: datetime
    submitted_at: datetime
    completed_on: date
    late: bool
    partial: bool
    attributes: Mapping[str, Any]
    answers: Mapping[str, Any]
    states: Mapping[str, State]
    scores: Mapping[str, Scored]
    words: Wording | None = None
    quoted: Mapping[str, Any] = field(default_factory=dict)
    """The labels that texts showed for attributes that are codes, as `fill` takes them."""
    current: Mapping[str, Any] = field(default_factory=dict)
    """What the attributes that were read from elsewhere are now, which is what formulas used."""
    origins: Mapping[str, str] = field(default_factory=dict)
    completed_time: time | None = None
    completed_by: str = ""
    """The role that the form is for. Empty is the patient."""
    entered_by: str = ""
    """Who entered a form that staff complete: their address, or a number in an export without identifiers."""

    @property
    def shown(self) -> Instrument:
        """The definition in the words that the participant saw."""
        return self.words.definition if self.words else self.definition


class Agreement(NamedTuple):
    """A participant's consent to one version of the study's information."""

    version: int
    agreed_on: date
    method: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Person:
    """A participant with all their data. `site` and `arm` are keys; `contact` is empty without identifiers."""

    id: int
    code: str
    site: str
    arm: str
    start_date: date
    status: str
    status_on: date | None
    language: str
    time_zone: str
    attributes: Mapping[str, str]
    contact: Mapping[str, Any]
    visits: list[Occasion] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    consents: list[Agreement] = field(default_factory=list)
    """Earliest first."""

    @property
    def consented_on(self) -> date | None:
        return self.consents[0].agreed_on if self.consents else None
