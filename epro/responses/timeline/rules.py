"""Which attention rule applies: the study's own, or else that of the newest definition on the same scale."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple, cast

from django.db.models import QuerySet

from epro.catalogue.versions import definitions_of
from epro.queries import Prepared
from epro.responses.models import StudyAttentionRule
from instruments.attention import Level, Test
from instruments.definition import Instrument
from instruments.items import Code
from instruments.measures import Measure, measures_of


class _Own(NamedTuple):
    measure: str
    scale: str
    level: Level | None
    answers: tuple[Code, ...]
    least_change: float | None


class Rulebook:
    """One study's rules as they now stand. Make one for each request or transaction, as it keeps what it reads."""

    def __init__(self, study_id: int) -> None:
        self._study_id = study_id
        self._definitions: dict[str, tuple[Instrument, ...]] = {}

    def measures(self, instrument: Instrument) -> dict[str, Measure]:
        """This version's scores and items, each with the rule that applies to it today."""
        if instrument.key not in self._definitions:
            self._definitions[instrument.key] = tuple(definitions_of(instrument.key, self._study_id))
        return _ruled(instrument, self._definitions[instrument.key], self._own_rules.get(instrument.key, ()))

    def digest(self, instruments: Collection[Instrument]) -> str:
        """A text that changes whenever a rule for one of these instruments does."""
        measures = (measure for each in instruments for measure in self.measures(each).values())
        rules = sorted(repr((each.instrument.key, each.id, each.scale, each.rule, each.error)) for each in measures)
        return hashlib.sha256(repr((rules, sorted(map(repr, self._own_rules.items())))).encode()).hexdigest()

    @cached_property
    def _own_rules(self) -> dict[str, tuple[_Own, ...]]:
        found: dict[str, tuple[_Own, ...]] = {}
        for row in _rows(self._study_id):
            level = None if row.edge is None else Level(cast(Test, row.test), row.edge)
            own = _Own(row.measure, row.scale, level, tuple(row.answers), row.least_change)
            found[row.instrument] = (*found.get(row.instrument, ()), own)
        return found


@Prepared
def _rows(study_id: int) -> QuerySet[StudyAttentionRule]:
    return StudyAttentionRule.objects.filter(study=study_id).order_by("pk")


@lru_cache(maxsize=512)
def _ruled(instrument: Instrument, newest_first: Sequence[Instrument], own: Sequence[_Own]) -> dict[str, Measure]:
    studys = {(each.measure, each.scale): each for each in own}
    ruled = {}
    for key, measure in measures_of(instrument).items():
        if next((each.questions[key].identifying for each in newest_first if key in each.questions), False):
            continue  # a later version has marked it as identifying, and analysts read the reasons too
        versions = (measures_of(each).get(key) for each in newest_first)
        newest = next((each for each in versions if each and each.scale == measure.scale), measure)
        rule = newest.rule
        if mine := studys.get((key, measure.scale)):
            changed = {"level": mine.level, "answers": mine.answers, "least_change": mine.least_change}
            rule = replace(rule, better=newest.better, source="study", marks=(), **changed)  # type: ignore[arg-type]
        ruled[key] = Measure(instrument, key, rule, newest.error)
    return ruled
