"""The changes that an amendment holds, and the study's design as it would be with them."""

import hashlib
import json
from functools import cached_property

from pydantic import BaseModel

from epro.catalogue.models import Version
from epro.catalogue.versions import versions_of
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Study, Timepoint
from epro.studies.setup.grid import given_at
from epro.studies.setup.own_forms import next_version
from epro.studies.setup.study_versions import version_for


class Timing(BaseModel):
    name: str
    offset: int = 0
    unit: str = "days"
    window_days: int | None = None
    occurrences: int = 1
    interval: int = 0

    @classmethod
    def of(cls, timepoint: Timepoint) -> "Timing":
        return cls.model_validate(timepoint, from_attributes=True)


class FormChange(BaseModel):
    """The study's own text of a form, or else the number of a version in the library."""

    source: str = ""
    library: int = 0


class Changes(BaseModel):
    """Each change by the key of what it changes, so that two people's changes to different things never meet."""

    timing: dict[str, Timing | None] = {}
    """None removes the timepoint."""
    gives: dict[str, list[AssignmentDesign]] = {}
    diaries: dict[str, bool] = {}
    forms: dict[str, FormChange] = {}

    @property
    def touches_visits(self) -> bool:
        return bool(self.timing or self.gives)

    def __bool__(self) -> bool:
        return bool(self.timing or self.gives or self.diaries or self.forms)


def fingerprint(*values: object) -> str:
    """A short text that a form carries, by which its action notices that someone has changed what it showed."""
    text = json.dumps(values, sort_keys=True, default=lambda each: each.model_dump())
    return hashlib.sha256(text.encode()).hexdigest()[:20]


class Proposal:
    """A study's design under its newest amendment (`present`), and with the gathered changes too."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.amendment = study.amendments.filter(position=None).first()
        self.present = {each.key: each for each in study.timepoints.filter(until=None)}
        self.present_gives = {key: given_at(each) for key, each in self.present.items()}
        self.present_diaries = list(study.diaries.filter(until=None).values_list("instrument", flat=True))
        self.changes = self.real(Changes.model_validate(self.amendment.changes if self.amendment else {}))

    def real(self, changes: Changes) -> Changes:
        """Those that still change something. Set-up may have made one, or removed its timepoint, in the meantime."""
        present = {key: Timing.of(each) for key, each in self.present.items()}
        timing = {key: each for key, each in changes.timing.items() if each != present.get(key)}
        kept = {key for key, each in (present | timing).items() if each}
        return Changes(
            timing=timing,
            gives={k: each for k, each in changes.gives.items() if k in kept and each != self.present_gives.get(k, [])},
            diaries={key: has for key, has in changes.diaries.items() if has != (key in self.present_diaries)},
            forms={key: each for key, each in changes.forms.items() if self._is_new(key, each)},
        )

    def _is_new(self, key: str, change: FormChange) -> bool:
        present = version_for(self.study.pk, key)
        if change.library:
            return change.library > (present.based_on if present.study_id else present.number)
        return change.source != present.source

    def timepoint(self, key: str) -> Timepoint | None:
        """The timepoint as it would be, unsaved, or None if the study would not have it."""
        present = Timing.of(self.present[key]) if key in self.present else None
        timing = self.changes.timing.get(key, present)
        return Timepoint(study=self.study, key=key, **timing.model_dump()) if timing else None

    @property
    def timepoints(self) -> list[Timepoint]:
        found = (self.timepoint(key) for key in {**self.present, **self.changes.timing})
        return sorted(filter(None, found), key=lambda each: each.order[0])

    def gives(self, key: str) -> list[AssignmentDesign]:
        return self.changes.gives.get(key, self.present_gives.get(key, []))

    @property
    def diaries(self) -> list[str]:
        wanted = dict.fromkeys(self.present_diaries, True) | self.changes.diaries
        return [key for key, has in wanted.items() if has]

    @cached_property
    def new_versions(self) -> dict[str, Version]:
        """The version that each changed form would have. The study's own are not yet saved."""
        return {key: self._new_version(key, change) for key, change in self.changes.forms.items()}

    def _new_version(self, key: str, change: FormChange) -> Version:
        library = versions_of(key).get(number=change.library) if change.library else None
        return next_version(self.study, key, library or change.source)

    def version(self, key: str) -> Version:
        return self.new_versions.get(key) or version_for(self.study.pk, key)

    def seen(self, kind: str, key: str = "") -> str:
        """The fingerprint of a timepoint's `timing`, of what it `gives`, or of the `diaries`."""
        timepoint = self.timepoint(key)
        shown = {"timing": timepoint and Timing.of(timepoint), "gives": self.gives(key), "diaries": self.diaries}
        return fingerprint(shown[kind])
