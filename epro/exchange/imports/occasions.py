"""Which visit and instrument a table of answers belongs to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from epro.errors import Refused
from epro.studies.models import Study, Timepoint, Visit
from epro.studies.schedule.windows import timepoints_of
from epro.studies.setup.study_versions import version_for
from instruments.definition import Instrument

ALL = "all"


@dataclass(frozen=True)
class Occasion:
    timepoint: Timepoint
    instrument: Instrument
    occurrence: int = 1
    unscheduled: bool = False

    @property
    def visit(self) -> Visit:
        """An unsaved visit that belongs to nobody, but knows its key and its name."""
        return Visit(timepoint=self.timepoint, occurrence=self.occurrence, unscheduled=self.unscheduled)

    @property
    def slot(self) -> tuple[int, int, bool]:
        """What tells this visit from a participant's others."""
        return self.timepoint.pk, self.occurrence, self.unscheduled

    @property
    def items(self) -> list[str]:
        """The questions that some arm is given here."""
        given = [each.parts for each in self.timepoint.assignments.all() if each.instrument == self.instrument.key]
        parts = {part for each in given for part in each}
        return [key for key, item in self.instrument.questions.items() if not all(given) or item.part in parts]

    def __str__(self) -> str:
        return f"{self.visit.name}: {self.instrument.short_title}"


def occasions(study: Study) -> Iterator[Occasion]:
    """Every scheduled occasion of the study."""
    for timepoint in timepoints_of(study):
        instruments = [version_for(study.pk, key).instrument for key in _given_at(timepoint)]
        for occurrence in range(1, timepoint.most_occurrences + 1):
            yield from (Occasion(timepoint, instrument, occurrence) for instrument in instruments)


def scheduled_visits(study: Study) -> list[Visit]:
    """An unsaved visit for each in the schedule, which knows its key and its name."""
    return [
        Visit(timepoint=each, occurrence=n + 1) for each in timepoints_of(study) for n in range(each.most_occurrences)
    ]


def find_occasion(study: Study, visit: str, instrument: str) -> Occasion:
    """The named occasion. `visit` is a timepoint's key, `KEY.N` for its Nth visit, or `KEY.uN` if unscheduled."""
    timepoints = {timepoint.key.lower(): timepoint for timepoint in timepoints_of(study)}
    match = re.fullmatch(r"([^.]+)(?:\.(u?)([0-9]{1,4}))?", visit.lower())
    if match is None or match[1] not in timepoints:
        raise Refused(f"The study '{study.key}' has no timepoint '{visit}'. It has: {', '.join(timepoints)}.")
    timepoint, unscheduled = timepoints[match[1]], bool(match[2])
    key, count = timepoint.key, timepoint.most_occurrences
    occurrence = int(match[3] or (1 if timepoint.under(0).occurrences == 1 else 0))
    if not unscheduled and not 1 <= occurrence <= count:
        names = f"repeats. Name one of its visits, from {key}.1 to {key}.{count}" if count > 1 else "does not repeat"
        raise Refused(f"The timepoint '{key}' {names}.")
    given = _given_at(timepoint)
    if (found := _among(instrument, given)) is None:
        raise Refused(f"'{instrument}' is not given at '{key}', which has: {', '.join(given) or 'nothing'}.")
    return Occasion(timepoint, version_for(study.pk, found).instrument, occurrence, unscheduled)


def find_target(study: Study, visit: str, instrument: str) -> tuple[Instrument, Occasion | None]:
    """The instrument and the named occasion. With `all` there is no one occasion, unless a timepoint has that key."""
    timepoints = timepoints_of(study)
    if visit.lower() not in ("", ALL) or any(each.key.lower() == visit.lower() for each in timepoints):
        occasion = find_occasion(study, visit, instrument)
        return occasion.instrument, occasion
    given = list(dict.fromkeys(key for timepoint in timepoints for key in _given_at(timepoint)))
    if (found := _among(instrument, given)) is None:
        raise Refused(f"'{instrument}' is not given at any visit. The study has: {', '.join(given) or 'nothing'}.")
    return version_for(study.pk, found).instrument, None


def _among(instrument: str, keys: list[str]) -> str | None:
    return instrument if instrument in keys else next((key for key in keys if key.lower() == instrument.lower()), None)


def _given_at(timepoint: Timepoint) -> list[str]:
    return list(dict.fromkeys(assignment.instrument for assignment in timepoint.assignments.all()))
