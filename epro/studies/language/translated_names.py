"""A study's name, its organisation's and its sites' contact lines, in each of its languages."""

from collections.abc import Mapping
from typing import NamedTuple

from django.conf import settings
from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import ConsentText, Site, Study
from epro.studies.setup.instruments_used import versions_used
from epro.studies.staff.editing import begin_edit


class Phrase(NamedTuple):
    """One field of the study or of a site, in one language."""

    row: Study | Site
    field: str
    language: str

    @property
    def key(self) -> str:
        return f"{self.field}.{self.row.key}" if isinstance(self.row, Site) else self.field

    @property
    def label(self) -> str:
        if isinstance(self.row, Site):
            return f"Contact line of {self.row.name}"
        return "Study's name" if self.field == "name" else "Organisation"

    @property
    def limit(self) -> int:
        return 300 if isinstance(self.row, Site) else 200

    @property
    def original(self) -> str:
        return str(getattr(self.row, self.field))

    @property
    def words(self) -> str:
        return str(self.row.translations.get(self.language, {}).get(self.field, {}).get("words", ""))

    @property
    def is_outdated(self) -> bool:
        """Whether the original has changed since it was translated, so that patients read the original."""
        return bool(self.words) and self.words != self.row.in_language(self.field, self.language)


def phrases_of(study: Study, language: str) -> list[Phrase]:
    lines = [Phrase(site, "contact", language) for site in study.sites.all() if site.contact]
    return [Phrase(study, "name", language), Phrase(study, "organisation", language), *lines]


def languages_of(study: Study) -> set[str]:
    """The languages in which the study has wording, consent information, words of its own or participants."""
    versions = versions_used(study)
    return {
        *(language for version in versions for language in (version.instrument.language, *version.packs)),
        *ConsentText.objects.filter(version__study=study).values_list("language", flat=True),
        *study.texts.values_list("language", flat=True),
        *study.participants.values_list("language", flat=True).distinct(),
        *(language for row in (study, *study.sites.all()) for language in row.translations),
    }


@transaction.atomic
def set_translations(
    *, actor: Actor, study: Study, language: str, words: Mapping[str, str], revision: int | None = None
) -> None:
    """Sets translations, by their phrases' keys. An empty one is removed, and one left out stays as it is."""
    study = begin_edit(actor, study, revision)
    if language not in dict(settings.LANGUAGES):
        raise Refused(f"'{language}' is not one of this installation's languages.")
    phrases = {phrase.key: phrase for phrase in phrases_of(study, language)}
    if unknown := words.keys() - phrases.keys():
        raise Refused(f"The study has no '{min(unknown)}' to translate. It has: {', '.join(phrases)}.")
    old, new = {}, {}
    for key, given in words.items():
        phrase, line = phrases[key], " ".join(given.split())
        if len(line) > phrase.limit:
            raise Refused(f"{phrase.label} can be at most {phrase.limit} characters long.")
        if line != phrase.words or phrase.is_outdated:
            old[key], new[key] = phrase.words, line
            _store(phrase, line)
    if new:
        record(actor, Entry("translations.set", study, study, old, new | {"language": language}))


def _store(phrase: Phrase, words: str) -> None:
    translations = phrase.row.translations
    fields = {field: each for field, each in translations.pop(phrase.language, {}).items() if field != phrase.field}
    if words:
        fields[phrase.field] = {"words": words, "original": phrase.original}
    if fields:
        translations[phrase.language] = fields
    phrase.row.save(update_fields=["translations"])
