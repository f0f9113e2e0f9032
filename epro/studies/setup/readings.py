"""What a study's forms read from its other forms, and whether the study has it."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from epro.studies.models import Study
from instruments.definition import Instrument

_OCCASIONS = ("", "latest", "first", "same_visit")


class Reading(NamedTuple):
    label: str
    form: str
    item: str
    at: str


def readings_of(instrument: Instrument) -> list[Reading]:
    sourced = ((each.label, each.source) for each in instrument.attributes.values())
    return [Reading(label, at.form, at.item, at.at) for label, at in sourced if at and at.form]


def reading_faults(
    study: Study, instrument: Instrument, forms: Mapping[str, Instrument], given: Mapping[str, Collection[str]]
) -> Iterator[str]:
    """A sentence for each thing that the instrument reads in vain, or that would show a hidden arm.

    `forms` are those that the study asks, and `given` has the keys of the forms at each of its timepoints.
    """
    title = instrument.short_title
    for each in readings_of(instrument):
        if lack := _lack(each, forms.get(each.form), given):
            source = forms[each.form].short_title if each.form in forms else each.form
            yield f"{title} reads ‘{each.label}’ from {source}, but {lack}, so it will have no value."
    if study.hide_arms and any(each.source and each.source.detail == "arm" for each in instrument.attributes.values()):
        yield f"{title} reads the arm, which is hidden from clinicians. What it asks or scores could give the arm away."


def _lack(reading: Reading, source: Instrument | None, given: Mapping[str, Collection[str]]) -> str:
    if source is None:
        return "the study does not ask that form"
    if reading.item not in source.questions and reading.item not in source.scores:
        return f"that form has no question or score {reading.item}"
    if reading.at not in _OCCASIONS and reading.at not in given:
        return f"the study has no timepoint {reading.at}"
    if reading.at not in _OCCASIONS and reading.form not in given[reading.at]:
        return f"that form is not given at {reading.at}"
    return ""


def given_by_timepoint(study: Study) -> dict[str, list[str]]:
    timepoints = study.timepoints.filter(until=None).prefetch_related("assignments")
    return {each.key: [given.instrument for given in each.given_under(None)] for each in timepoints}
