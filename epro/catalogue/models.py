from functools import cached_property

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from epro.catalogue.languages import language_name
from epro.queries import Prepared
from instruments.definition import Instrument
from instruments.library.earlier import is_earlier, is_rewording
from instruments.loader import load_text
from instruments.wording import faults, reworded, still_says, texts_of

_loaded: dict[str, Instrument] = {}
_reworded: dict[tuple[str, str], Instrument] = {}
_fits: dict[tuple[str, str], bool] = {}
_from_other_english: dict[tuple[str, str], bool] = {}


class Version(models.Model):
    """The text of a definition as it was published. It never changes, so a response can pin it."""

    key = models.CharField(max_length=100)
    number = models.PositiveIntegerField()
    source = models.TextField()
    digest = models.CharField(max_length=64)
    published_at = models.DateTimeField(auto_now_add=True)
    built_in = models.BooleanField(default=False, help_text="A release brought it, so no study moves to it unasked.")
    # A study's own version is seen and asked in that study alone. One with no study is the library's.
    study = models.ForeignKey("studies.Study", models.PROTECT, null=True, blank=True, related_name="own_versions")
    based_on = models.PositiveIntegerField(default=0, help_text="The number of the library's version that it replaces.")
    withdrawn = models.BooleanField(default=False, help_text="With its amendment, before any site had it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key", "number"], condition=models.Q(study=None), name="one_version_per_number"
            ),
            models.UniqueConstraint(fields=["key", "number", "study"], name="one_own_version_per_number"),
        ]

    def __str__(self) -> str:
        return f"{self.key} version {self.number}"

    def url(self, page: str = "catalogue:instrument", *arguments: object) -> str:
        """The address of one of the instrument's pages. A study's own form has them all within its study."""
        if self.study is None:
            return reverse(page, args=[self.key, *arguments])
        return reverse(f"authoring:own_{page.partition(':')[2]}", args=[self.study.key, self.key, *arguments])

    @property
    def instrument(self) -> Instrument:
        """The definition, parsed once per process. Queries defer `source`, which is then read only on first use."""
        if self.digest not in _loaded:
            _loaded[self.digest] = load_text(self.source, str(self))
        return _loaded[self.digest]

    @cached_property
    def packs(self) -> dict[str, "Pack"]:
        """The newest published pack in each language, whether or not it fits this version.

        One that came for another version may be passed over, as a study may have stayed on this one.
        """
        newest: dict[str, Pack] = {}
        for pack in self._published_packs():
            if pack.language not in newest or self.prefers(pack, to=newest[pack.language]):
                newest[pack.language] = pack
        return newest

    def _published_packs(self) -> list["Pack"]:
        """Oldest first. A study's own come last, and the library's serve it only in a version of a library form."""
        library = _published_packs(self.key) if self.study_id is None or self.based_on else []
        return library + (_own_packs(self.key, self.study_id) if self.study_id else [])

    def prefers(self, pack: "Pack", *, to: "Pack") -> bool:
        """Whether a newer pack takes an older one's place. A translation of this version's own English keeps it."""
        if self.study_id:
            return pack.fits(self) or not to.fits(self)
        if not pack.fits(self):
            return not self._was_superseded_before(pack)
        return not pack.is_from_other_english(self) or to.is_from_other_english(self) or not to.fits(self)

    def _was_superseded_before(self, pack: "Pack") -> bool:
        later = Version.objects.filter(key=self.key, study=None, number__gt=self.number)
        return later.filter(published_at__lte=pack.published_at or timezone.now()).exists()

    def worded(self, pack: "Pack | None") -> Instrument:
        """The definition in a pack's words, built once. The pack must fit, or have been pinned with this version."""
        if pack is None:
            return self.instrument
        pair = self.digest, pack.digest
        if pair not in _reworded:
            # A pack fits without its optional texts, so those that are out of date must not be shown.
            optional = {key: "" for key, text in texts_of(self.instrument).items() if text.optional}
            words = pack.words | optional | pack.words_for(self)
            _reworded[pair] = reworded(self.instrument, words, language=pack.language, validated=pack.validated)
        return _reworded[pair]


class Pack(models.Model):
    """An instrument's texts in one language. It gets its number when it is published, and then never changes."""

    key = models.CharField(max_length=100)
    language = models.CharField(max_length=10)
    name = models.CharField(max_length=100)
    validated = models.BooleanField(help_text="The owner's validated wording. Anything else is stand-in.")
    words = models.JSONField()
    originals = models.JSONField(help_text="The definition's texts that the words were written for.")
    digest = models.CharField(max_length=64)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)
    number = models.PositiveIntegerField(null=True, blank=True)
    published_at = models.DateTimeField(null=True, blank=True)
    study = models.ForeignKey("studies.Study", models.PROTECT, null=True, blank=True, related_name="own_packs")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key", "number"], condition=models.Q(study=None), name="one_pack_per_number"
            ),
            models.UniqueConstraint(fields=["key", "number", "study"], name="one_own_pack_per_number"),
            models.CheckConstraint(
                condition=models.Q(number=None, published_at=None)
                | models.Q(number__isnull=False, published_at__isnull=False),
                name="published_pack_has_a_number",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.language_name}, {'validated' if self.validated else 'stand-in'})"

    @property
    def language_name(self) -> str:
        return language_name(self.language)

    def words_for(self, version: Version) -> dict[str, str]:
        """The pack's words that still serve in this version."""
        instrument = version.instrument
        return {
            key: self.words[key]
            for key, text in texts_of(instrument).items()
            if key in self.words and still_says(instrument, text, self.originals[key], validated=self.validated)
        }

    def texts_since_corrected(self, version: Version) -> list[str]:
        """The keys of the texts that this stand-in pack took from English that is corrected in this version."""
        instrument = version.instrument
        texts = {} if self.validated else texts_of(instrument)
        return [key for key in texts if is_earlier(instrument, self.originals.get(key, ""), texts[key].original)]

    def is_from_other_english(self, version: Version) -> bool:
        """Whether this is a stand-in pack that was made from another release's words for this version's."""
        pair, instrument = (version.digest, self.digest), version.instrument
        if pair not in _from_other_english:
            texts = {} if self.validated else texts_of(instrument)
            _from_other_english[pair] = any(
                is_rewording(instrument, self.originals.get(key, ""), text.original) for key, text in texts.items()
            )
        return _from_other_english[pair]

    def fits(self, version: Version) -> bool:
        pair = version.digest, self.digest
        if pair not in _fits:
            _fits[pair] = not any(faults(version.instrument, self.words_for(version)))
        return _fits[pair]


class FhirBase(models.Model):
    """The address under which this installation names its own things in FHIR. There is one row."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    address = models.TextField()
    first_address = models.TextField(help_text="Resources' ids are made from it, so it never changes.")

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_fhir_base")]

    def __str__(self) -> str:
        return self.address


@Prepared
def _published_packs(key: str) -> models.QuerySet[Pack]:
    return _published(key).filter(study=None)


@Prepared
def _own_packs(key: str, study_id: int) -> models.QuerySet[Pack]:
    return _published(key).filter(study=study_id)


def _published(key: str) -> models.QuerySet[Pack]:
    return Pack.objects.filter(key=key, number__isnull=False).defer("words", "originals").order_by("number")
