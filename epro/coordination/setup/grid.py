"""The schedule as a table: a row for each timepoint, and a column for each instrument."""

from dataclasses import dataclass

from epro.studies.models import Study, Timepoint
from epro.studies.schedule.windows import schedule_under, timepoints_of
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.setup.schedule_words import when
from instruments.definition import Instrument


@dataclass(frozen=True)
class Given:
    parts: list[str]
    arm: str
    completed_by: str = ""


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
    """The schedule under the newest amendment."""
    timepoints = schedule_under(timepoints_of(study), None)
    arms: dict[int | None, str] = {arm.pk: arm.name for arm in study.arms.all()}
    by_key = {instrument.key: instrument for instrument in instruments_of(study)}
    keys = dict.fromkeys(each.instrument for timepoint in timepoints for each in timepoint.given_under(None))

    def cell(timepoint: Timepoint, key: str) -> list[Given]:
        titles = {part.id: part.title for part in by_key[key].parts}
        return [
            Given([titles.get(part) or part for part in each.parts], arms.get(each.arm_id, ""), each.completed_by)
            for each in timepoint.given_under(None)
            if each.instrument == key
        ]

    lines = [Line(timepoint, when(timepoint), [cell(timepoint, key) for key in keys]) for timepoint in timepoints]
    return Grid([by_key[key] for key in keys], lines)
