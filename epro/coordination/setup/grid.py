"""The schedule as a table: a row for each timepoint, and a column for each instrument."""

from dataclasses import dataclass

from django.template.defaultfilters import pluralize

from epro.studies.models import Study, Timepoint
from epro.studies.schedule.windows import timepoints_of, window_days
from epro.studies.setup.instruments_used import instruments_of
from instruments.definition import Instrument


@dataclass(frozen=True)
class Given:
    parts: list[str]
    arm: str


@dataclass(frozen=True)
class Line:
    timepoint: Timepoint
    when: str
    cells: list[list[Given]]


@dataclass(frozen=True)
class Grid:
    instruments: list[Instrument]
    lines: list[Line]


def grid(study: Study) -> Grid:
    timepoints = timepoints_of(study)
    arms: dict[int | None, str] = {arm.pk: arm.name for arm in study.arms.all()}
    by_key = {instrument.key: instrument for instrument in instruments_of(study)}
    keys = dict.fromkeys(each.instrument for timepoint in timepoints for each in timepoint.assignments.all())

    def cell(timepoint: Timepoint, key: str) -> list[Given]:
        titles = {part.id: part.title for part in by_key[key].parts}
        return [
            Given([titles.get(part) or part for part in each.parts], arms.get(each.arm_id, ""))
            for each in timepoint.assignments.all()
            if each.instrument == key
        ]

    lines = [Line(timepoint, when(timepoint), [cell(timepoint, key) for key in keys]) for timepoint in timepoints]
    return Grid([by_key[key] for key in keys], lines)


def when(timepoint: Timepoint) -> str:
    text = f"After {_span(timepoint.offset, timepoint.unit)}" if timepoint.offset else "On the start date"
    if timepoint.occurrences > 1:
        every = _span(timepoint.interval, timepoint.unit).removeprefix("1 ")
        text += f", then every {every}, {timepoint.occurrences} visits in all"
    days = window_days(timepoint)
    return f"{text}; open for {_span(days, 'days')}" if days else f"{text}; open on the day only"


def _span(count: int, unit: str) -> str:
    return f"{count} {unit.removesuffix('s')}{pluralize(count)}"
