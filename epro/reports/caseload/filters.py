"""Narrowing the caseload."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django import forms
from django.db.models import Q
from django.http import QueryDict

from epro.responses.results.caseload import band_key, headlines_among
from epro.studies.models import Participant
from epro.studies.participants.search import Search
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.staff.access import Access
from instruments.definition import Instrument

Choices = list[tuple[str, str]]


@dataclass(frozen=True)
class Scope:
    """The participants of one study that the reader may see and has asked for."""

    study_id: int
    site_ids: frozenset[int] | None
    search: Search | None

    def q(self, via: str = "", *, everyone: bool = False) -> Q:
        """The filter for rows that reach a participant by the prefix `via`. A search also finds those who have left."""
        found = Q() if self.site_ids is None else Q(**{f"{via}site__in": self.site_ids})
        if self.search:
            return found & self.search.q(via)
        return found if everyone else found & Q(**{f"{via}status": Participant.Status.ACTIVE})


class CaseloadFilter(forms.Form):
    q = forms.CharField(label="Name or code", required=False, max_length=200, widget=forms.SearchInput)
    page = forms.IntegerField(required=False, min_value=1, max_value=100_000)

    def __init__(self, accesses: Sequence[Access], data: QueryDict) -> None:
        super().__init__(data)
        self.accesses = accesses
        sites = [(each.study.name, [(str(site.pk), site.name) for site in each.sites()]) for each in accesses]
        self._offer("study", "All studies", [(each.study.key, each.study.name) for each in accesses])
        self._offer("site", "All sites", sites[0][1] if len(sites) == 1 else sites)
        self.instruments = {each.study: instruments_of(each.study) for each in accesses}
        given = (instrument for instruments in self.instruments.values() for instrument in instruments)
        self._offer("band", "Any band", list(dict(_bands(given)).items()))

    def _offer(self, name: str, anything: str, choices: Sequence[tuple[str, str | Choices]]) -> None:
        self.fields[name] = forms.ChoiceField(choices=[("", anything), *choices], required=False)

    def shown_fields(self) -> list[forms.BoundField]:
        """The fields to show leave out any that offers no choice, unless the address has a wrong value for one."""
        options = {name: len(list(self[name].subwidgets)) - 1 for name in ("study", "site", "band")}
        return [self["q"], *(self[name] for name in self.fields if options.get(name, 0) > 1 or name in self.errors)]

    def scopes(self) -> Iterator[Scope]:
        study, site, text = (self.cleaned_data[name] for name in ("study", "site", "q"))
        for access in self.accesses:
            if study in ("", access.study.key) and (not site or access.sites().filter(pk=site).exists()):
                search = Search(access, text) if text else None
                yield Scope(access.study.pk, frozenset({int(site)}) if site else access.site_ids, search)


def _bands(instruments: Iterable[Instrument]) -> Iterator[tuple[str, Choices]]:
    for instrument in instruments:
        for score in headlines_among(instrument.scores.values()):
            if bands := [(band_key(instrument, score, band.id), band.label) for band in score.bands]:
                yield f"{instrument.short_title}: {score.title}", bands
