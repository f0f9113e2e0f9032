"""A paper may have been printed before an amendment, and is entered in the version that was on it."""

from dataclasses import replace
from typing import TypeVar

from epro.catalogue.models import Version
from epro.responses.entry.agenda import DiaryEntry, Questionnaire
from epro.studies.models import Study
from epro.studies.schedule.visit_completion import assigned_parts
from epro.studies.setup.asked_versions import version_named

_Asked = TypeVar("_Asked", Questionnaire, DiaryEntry)


class PaperVersions:
    """Finds each named version once. Make one for each request or batch."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._found: dict[tuple[str, int, int], Version] = {}

    def asked_in(self, asked: _Asked, number: int | None) -> _Asked:
        """The questionnaire in that version, if the participant's site has had it. A stored one is left as it is."""
        if asked.response or number is None or number == asked.version.number:
            return asked
        person = asked.participant if isinstance(asked, DiaryEntry) else asked.visit.participant
        named = (asked.version.key, number, person.site_id)
        if named not in self._found:
            self._found[named] = version_named(self._study, *named)
        version = self._found[named]
        if isinstance(asked, DiaryEntry):
            return replace(asked, version=version)
        every, assigned = [part.id for part in version.instrument.parts], assigned_parts(asked.visit)[version.key]
        return replace(asked, version=version, parts=[part for part in every if part in assigned] or every)
