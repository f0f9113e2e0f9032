"""Which instruments a study uses, and what follows from that."""

from collections.abc import Iterable

from epro.catalogue.models import Version
from epro.studies.models import Assignment, Attribute, Study
from epro.studies.setup.study_versions import version_for
from instruments import definition
from instruments.definition import Instrument


def instruments_of(study: Study) -> list[Instrument]:
    """The study's instruments: those given at a timepoint, and the diaries."""
    return [version.instrument for version in versions_used(study)]


def versions_used(study: Study) -> list[Version]:
    """The version in which the study asks each of its instruments."""
    given = Assignment.objects.filter(timepoint__study=study).values_list("instrument", flat=True)
    keys = dict.fromkeys([*given, *study.diaries.values_list("instrument", flat=True)])
    return [version_for(study.pk, key) for key in keys]


def pin_new_instruments(study: Study) -> dict[str, int]:
    """Pins each instrument that is new to the study, and returns their versions' numbers for the action to record."""
    pinned = set(study.pins.values_list("instrument", flat=True))
    new = [version for version in versions_used(study) if version.key not in pinned]
    for version in new:
        study.pins.create(instrument=version.key, version=version)
    return {version.key: version.number for version in new}


def titles(instruments: Iterable[Instrument]) -> str:
    return ", ".join(instrument.short_title for instrument in instruments)


def entered_attributes(instrument: Instrument) -> dict[str, definition.Attribute]:
    """The instrument's attributes that staff enter. The others are read from a form or a participant's details."""
    return {key: each for key, each in instrument.attributes.items() if each.source is None}


def add_shown_attributes(study: Study) -> list[Attribute]:
    """Adds the attributes that the study's instruments show, since each is held back until those have values."""
    known = set(study.attributes.values_list("key", flat=True))
    shown = {key: each for instrument in instruments_of(study) for key, each in entered_attributes(instrument).items()}
    return [
        study.attributes.create(key=key, label=attribute.label, identifying=attribute.identifying)
        for key, attribute in shown.items()
        if key not in known
    ]


def arms_differ(study: Study) -> bool:
    """Whether the arms differ in what they are asked, or when, under any amendment that a site may have."""
    assignments = list(Assignment.objects.filter(timepoint__study=study))
    instruments = {instrument.key: instrument for instrument in instruments_of(study)}
    arms = list(study.arms.values_list("pk", flat=True))
    for amendment in {0, *(position for each in assignments for position in (each.since, each.until) if position)}:
        asked: dict[int, set[tuple[int, str, str, str]]] = {arm: set() for arm in arms}
        for each in (each for each in assignments if each.holds_under(amendment)):
            parts = each.parts or [part.id for part in instruments[each.instrument].parts]
            for arm in asked if each.arm_id is None else [each.arm_id]:
                asked[arm] |= {(each.timepoint_id, each.instrument, part, each.completed_by) for part in parts}
        if len({frozenset(parts) for parts in asked.values()}) > 1:
            return True
    return False
