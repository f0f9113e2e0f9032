"""A stored version as a FHIR Questionnaire, whose `url` and `version` name one text only.

Each name rests on that version and those published before it, so no export's choice of responses can change it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from django.db.models import Q

from epro.catalogue.fhir.base import fhir_base
from epro.catalogue.models import Version
from epro.catalogue.versions import versions_of
from instruments.codings import Canonical
from instruments.definition import Instrument
from instruments.formats.fhir.elements import OURS, Json
from instruments.formats.fhir.systems import ScoreSystems, digest, score_systems
from instruments.formats.fhir.writer import as_questionnaire, compact
from instruments.wording import texts_of


@dataclass(frozen=True)
class NamedVersion:
    """A version with its names in FHIR. `own_base` is the installation's, with a slash at its end."""

    version: Version
    own_base: str

    @classmethod
    def of(cls, version: Version) -> "NamedVersion":
        return cls(version, f"{fhir_base().address}/")

    @property
    def base(self) -> str:
        """Built-in instruments are named alike in every installation. A study's own are named under its key."""
        if self.version.study:
            return f"{self.own_base}studies/{self.version.study.key}/"
        return OURS if self.version.built_in else self.own_base

    @cached_property
    def source(self) -> "NamedVersion":
        """The version whose Questionnaire serves for this one: an earlier one if FHIR cannot tell them apart."""
        first = self._first_claimant
        return first if first is not self and first._resource() == self._resource(key=first.version.key) else self

    @cached_property
    def score_systems(self) -> dict[str, ScoreSystems]:
        version = self.version
        history = versions_of(version.key, version.study_id).filter(
            study=version.study_id, built_in=version.built_in, number__lte=version.number
        )
        return score_systems((each.instrument for each in history), self.base)

    def questionnaire(self, worded: Instrument | None = None) -> Json:
        """The Questionnaire in the definition's own words, or in those of a pack."""
        source, imported = self.source, self.version.instrument.fhir
        url, version = source._claim
        derived_from = [str(imported)] if self.version.study_id and imported.url else []
        if source._first_claimant is not source:
            derived_from = [str(source._claim)]
            version = _joined(version, f"{source.version.key}.{source.version.number}")
        if worded:
            derived_from = [str(Canonical(url, version))]
            words = [worded.wording, *(text.original for text in texts_of(worded).values())]
            version = _joined(version, f"{worded.language}-{digest(words)}")
        resource = source._resource(worded=worded and replace(worded, key=source.version.key))
        return compact(resource | {"url": url, "version": version, "derivedFrom": derived_from})

    @property
    def _claim(self) -> Canonical:
        """The name that it asks for: the one that it was imported with, or else its key and number."""
        url, version = self.version.instrument.fhir
        if url and self.version.study_id is None:
            return Canonical(url, version)
        if self.version.study_id:  # another study may have changed the same file in another way
            version = ""
        return Canonical(f"{self.base}Questionnaire/{self.version.key}", version or str(self.version.number))

    @cached_property
    def _first_claimant(self) -> "NamedVersion":
        url = self._claim.url
        rivals = Q(key__in=[self.version.key, url.rpartition("/")[2]]) | Q(source__contains=url)
        earlier = (
            Version.objects.filter(rivals, study=self.version.study_id, pk__lt=self.version.pk)
            .defer("source")
            .order_by("pk")
        )
        named = (NamedVersion(each, self.own_base) for each in earlier)
        return next((each for each in named if each._claim == self._claim), self)

    def _resource(self, *, key: str = "", worded: Instrument | None = None) -> Json:
        instrument = replace(self.version.instrument, key=key or self.version.key, fhir=self._claim)
        return as_questionnaire(instrument, base=self.base, worded=worded)[0]


def _joined(version: str, ending: str) -> str:
    return f"{version}-{ending}" if version else ending
