"""The versions that a study has asked, so that a paper can be entered in the one that it was printed in."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Min
from django.utils import timezone

from epro.catalogue.models import Version
from epro.catalogue.versions import versions_of
from epro.errors import Refused
from epro.studies.models import Adoption, Pin, Study
from epro.studies.setup.study_versions import version_for
from epro.web.dates import shown_date
from instruments.reasons import listed


@dataclass(frozen=True)
class AskedVersion:
    version: Version
    amendment: str = ""
    """The number of the amendment that brought it."""
    since: date | None = None
    """The day on which it replaced another, at the site or else at the first to have it."""

    @property
    def number(self) -> int:
        return self.version.number

    @property
    def words(self) -> str:
        amendment = self.amendment and f"amendment {self.amendment}"
        since = f"from {shown_date(self.since)}" if self.since else ""
        return ", ".join(filter(None, [f"Version {self.number}", amendment, since]))


def versions_asked(study: Study, key: str, site_id: int | None = None) -> list[AskedVersion]:
    """The versions that a site has had, or with none that any site has, newest first."""
    newest = version_for(study.pk, key, site_id)
    pins = {pin.version_id: pin for pin in study.pins.filter(instrument=key).select_related("amendment")}
    asked: list[AskedVersion] = []
    for version in versions_of(key, study.pk).filter(number__lte=newest.number):
        if pin := pins.get(version.pk):
            asked += _pinned(pin, version, site_id)
        elif asked and study.follows_uploads and not (version.built_in or version.study_id):
            asked.append(AskedVersion(version, since=timezone.localdate(version.published_at)))
    return asked[::-1] or [AskedVersion(newest)]


def _pinned(pin: Pin, version: Version, site_id: int | None) -> list[AskedVersion]:
    if pin.amendment is None:
        return [AskedVersion(version, since=pin.taken_on)]
    adoptions = Adoption.objects.filter(amendment=pin.amendment)
    since = adoptions.filter(**({"site": site_id} if site_id else {})).aggregate(first=Min("adopted_on"))["first"]
    # A site that was added after every other had the amendment has never needed to adopt it.
    return [AskedVersion(version, pin.amendment.number, since)] if since or not pin.since else []


def version_named(study: Study, key: str, number: int, site_id: int | None = None) -> Version:
    """The version with this number, if the site has had it."""
    asked = versions_asked(study, key, site_id)
    for each in asked:
        if each.number == number:
            return each.version
    who = study.sites.get(pk=site_id).name if site_id else "The study"
    had = listed([str(each.number) for each in reversed(asked)])
    title = asked[0].version.instrument.short_title
    raise Refused(f"{who} has not asked version {number} of {title}, only {had}.")
