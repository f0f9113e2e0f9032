"""Which version of an instrument a study asks. A release's built-in definitions never change that."""

from collections.abc import Callable, Collection
from functools import cache
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, known_to
from epro.queries import Prepared
from epro.studies.models import Amendment, Pin, Site, Study


class StudyVersions:
    """`version_for` in one study, which reads each instrument and site once. Make one for each request or batch."""

    def __init__(self, study_id: int) -> None:
        self._candidates = cache(lambda key: _candidates(study_id, key))
        self._amendment = cache(lambda site_id: _amendment_at(site_id)[0][0])

    def __call__(self, key: str, site_id: int | None = None) -> Version:
        candidates = self._candidates(key)
        if site_id is not None and len(candidates) > 1:
            amendment = self._amendment(site_id)
            return next((version for since, version in candidates if since <= amendment), candidates[-1][1])
        return candidates[0][1]


def version_for(study_id: int, key: str, site_id: int | None = None) -> Version:
    """The version that new responses use at a site, or with no site, once every amendment is adopted.

    It is the study's pinned one, or an administrator's later upload while the study follows those and is not locked.
    For an instrument that the study has never given, it is the library's current version.
    """
    return StudyVersions(study_id)(key, site_id)


def versions_for(study_id: int) -> StudyVersions:
    """`version_for` by key and site, which reads each once. Make one for each request or batch."""
    return StudyVersions(study_id)


def at_site(versions: Callable[[str], Version], site_id: int) -> Callable[[str], Version]:
    """A look-up by key alone, for one site. A caller's own function knows no sites, and is left as it is."""
    return (lambda key: versions(key, site_id)) if isinstance(versions, StudyVersions) else versions


def versions_in_force(study_id: int, key: str) -> list[Version]:
    """The versions that sites ask now or will on adopting an amendment, newest first."""
    return [version for _, version in _candidates(study_id, key)]


def awaiting_adoption(study: Study, site_ids: Collection[int] | None = None) -> list[Amendment]:
    """The issued amendments that some site, or one of these, has yet to adopt, oldest first."""
    lagging = Site.objects.filter(study=study, amendment__lt=OuterRef("position"))
    lagging = lagging if site_ids is None else lagging.filter(pk__in=site_ids)
    return list(
        study.amendments.filter(Exists(lagging), withdrawn_at=None).defer("changes", "difference").order_by("position")
    )


def _candidates(study_id: int, key: str) -> list[tuple[int, Version]]:
    """Each version with the amendment that a site needs for it, newest first, down to the one that needs none."""
    found = _newest_first(study_id, key)
    if all(each.since is None for each in found):
        return [(0, current_version(key))]
    candidates = []
    for each in found:
        if each.since is not None or _is_followed(each):
            candidates.append((each.since or 0, each))
            if not each.since:
                break
    return candidates


def _is_followed(version: Any) -> bool:
    uploaded = not version.built_in and version.study_id is None
    return uploaded and version.follows and (version.locked_at is None or version.published_at <= version.locked_at)


@Prepared
def _newest_first(study_id: int, key: str) -> QuerySet[Any]:
    versions = Version.objects.filter(known_to(study_id), key=key).defer("source").order_by("-number")
    study = Study.objects.filter(pk=study_id).order_by()
    return versions.annotate(
        since=Subquery(Pin.objects.filter(study=study_id, version=OuterRef("pk")).values("since")),
        locked_at=Subquery(study.values("locked_at")),
        follows=Subquery(study.values("follows_uploads")),
    )


@Prepared
def _amendment_at(site_id: int) -> QuerySet[Any, Any]:
    return Site.objects.filter(pk=site_id).order_by().values_list("amendment")
