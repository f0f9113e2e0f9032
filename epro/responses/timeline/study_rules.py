"""A study's own attention rules. A change applies to the responses already stored, and raises no alert."""

import math
from collections.abc import Collection
from dataclasses import replace

from django.utils.text import capfirst

from epro.audit.actors import Actor
from epro.errors import Conflict, Refused
from epro.responses.models import StudyAttentionRule
from epro.responses.results.caseload import follow_rules
from epro.studies.models import Study
from epro.studies.setup.changes import discard, editing, store
from epro.studies.setup.instruments_used import instruments_of
from instruments.attention import TESTS, Level
from instruments.items import Code
from instruments.loader.attention import fault_in
from instruments.measures import Measure, measures_of

# Past these a float no longer holds the number as it was typed, and changes are rounded.
_LARGEST, _DECIMALS = 10**15, 9


def set_attention_rule(
    *,
    actor: Actor,
    study: Study,
    instrument: str,
    measure: str,
    level: Level | None = None,
    answers: Collection[Code] = (),
    least_change: float | None = None,
    revision: int | None = None,
) -> None:
    """Replaces the instrument's rule for one score or item. With no level, answers or least change, it is off.

    With no least change, measurement error still applies where it is known.
    """
    with editing(actor, study, revision) as study:
        found = _measure(study, instrument, measure)
        check_attention_rule(found, level, answers, least_change)
        names = {"instrument": instrument, "measure": measure}
        row = study.attention_rules.filter(**names).first() or StudyAttentionRule(study=study)
        values = {
            "scale": found.scale,
            "test": level.test if level else "",
            "edge": level.edge if level else None,
            "answers": [code for code in _codes(found) if code in answers],
            "least_change": least_change,
        }
        store(actor, study, row, names | values)
    follow_rules(study)


def put_back_attention_rule(
    *, actor: Actor, study: Study, instrument: str, measure: str, revision: int | None = None
) -> None:
    """Removes the study's own rule, so that the instrument's applies again."""
    with editing(actor, study, revision) as study:
        row = study.attention_rules.filter(instrument=instrument, measure=measure).first()
        if row is None:
            raise Conflict("The study has no such rule of its own. Someone may have removed it.")
        discard(actor, study, row)
    follow_rules(study)


def check_attention_rule(
    measure: Measure, level: Level | None = None, answers: Collection[Code] = (), least_change: float | None = None
) -> None:
    """Refuses a rule that cannot be right. `measure` is the instrument's own, with no study's rule."""
    name = f"“{measure.title}”"
    for number in filter(None, (level.edge if level else None, least_change)):
        if abs(number) >= _LARGEST:
            raise Refused("This number is too large to use.")
        if math.isnan(number):
            raise Refused("This is not a number.")
        if round(number, _DECIMALS) != number:
            raise Refused(f"Give a number with at most {_DECIMALS} decimal places.")
    if level and (measure.numbers is not None or level.test not in TESTS):
        raise Refused(f"{name} cannot take this level.")
    if any(code not in _codes(measure) for code in answers):
        raise Refused(f"{name} has no such answer.")
    rule = replace(measure.rule, level=level, answers=tuple(answers), least_change=least_change)
    if fault := fault_in(replace(measure, rule=replace(rule, better=measure.better, source="study")), name):
        raise Refused(f"{capfirst(fault)}.")


def _measure(study: Study, instrument: str, key: str) -> Measure:
    definition = next((each for each in instruments_of(study) if each.key == instrument), None)
    if definition is None:
        raise Refused(f"The study does not give '{instrument}'.")
    if key not in measures_of(definition):
        raise Refused(f"{definition.short_title} has no score or question '{key}' that can have an attention rule.")
    return measures_of(definition)[key]


def _codes(measure: Measure) -> list[Code]:
    """The answers that a rule can name. A rating has options too, but takes a level."""
    return [option.code for option in measure.item.options] if measure.item and measure.numbers is not None else []
