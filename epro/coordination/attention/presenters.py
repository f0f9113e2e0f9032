"""A study's attention rules, shaped for its set-up pages."""

import hashlib
import re
from dataclasses import dataclass

from epro.catalogue.versions import definitions_of
from epro.responses.models import StudyAttentionRule
from epro.responses.timeline.rules import Rulebook
from epro.studies.models import Study
from epro.studies.setup.instruments_used import instruments_of
from instruments.attention_texts import is_default, rule_text, sources_of
from instruments.definition import Instrument
from instruments.measures import Measure, measures_of


@dataclass(frozen=True)
class Line:
    """One score or question, with the rule that applies to it now."""

    measure: Measure
    own: StudyAttentionRule | None

    @property
    def name(self) -> str:
        return name_in_address(self.measure.id)

    @property
    def original(self) -> Measure:
        """The same score or question with the instrument's rule."""
        return measures_of(self.measure.instrument)[self.measure.id]

    @property
    def text(self) -> str:
        return rule_text(self.measure)

    @property
    def original_text(self) -> str:
        return rule_text(self.original)

    @property
    def is_own(self) -> bool:
        return self.measure.rule.source == "study"

    @property
    def is_outdated(self) -> bool:
        """Whether the study wrote its rule for a scale that the instrument no longer has."""
        return self.own is not None and not self.is_own

    @property
    def origin(self) -> str:
        if self.is_own:
            return "The study’s own"
        if is_default(self.measure):
            return "Default"
        return f"The instrument’s: {' and '.join(sources_of(self.measure))}" if self.text else ""

    @property
    def can_switch_off(self) -> bool:
        """Whether it has anything but measurement error, which a study cannot switch off."""
        rule = self.measure.rule
        return bool(rule.level or rule.answers or (self.measure.least_change and not self.measure.uses_error))


@dataclass(frozen=True)
class Section:
    instrument: Instrument
    lines: list[Line]

    @property
    def shown(self) -> list[Line]:
        """The scores, and then the questions that have a rule or had one switched off."""
        return [line for line in self.lines if not _is_folded(line)]

    @property
    def folded(self) -> list[Line]:
        return [line for line in self.lines if _is_folded(line)]


@dataclass(frozen=True)
class Leftover:
    """A study's rule for something that it no longer asks."""

    row: StudyAttentionRule

    @property
    def name(self) -> str:
        return name_in_address(self.row.measure)

    @property
    def title(self) -> str:
        for definition in definitions_of(self.row.instrument, self.row.study_id):
            if measure := measures_of(definition).get(self.row.measure):
                return f"{definition.short_title}: {measure.title}"
        return self.row.key


def sections_of(study: Study) -> list[Section]:
    rulebook, own = Rulebook(study.pk), {(row.instrument, row.measure): row for row in study.attention_rules.all()}
    return [
        Section(each, [Line(measure, own.get((each.key, key))) for key, measure in rulebook.measures(each).items()])
        for each in instruments_of(study)
    ]


def leftovers_of(study: Study, sections: list[Section]) -> list[Leftover]:
    listed = [line.own.pk for section in sections for line in section.lines if line.own]
    return [Leftover(row) for row in study.attention_rules.exclude(pk__in=listed).order_by("pk")]


def name_in_address(key: str) -> str:
    """The id, or a digest of one that an address cannot hold: FHIR's may have slashes and spaces."""
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else hashlib.sha256(key.encode()).hexdigest()[:16]


def _is_folded(line: Line) -> bool:
    return not (line.measure.score or line.measure.has_rule or line.own)
