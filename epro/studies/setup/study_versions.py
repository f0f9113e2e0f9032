"""Which version of an instrument a study asks. A release's built-in definitions never change that."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from epro.catalogue.models import Version
from epro.catalogue.versions import current_version
from epro.queries import Prepared
from epro.studies.models import Pin, Study


def version_for(study_id: int, key: str) -> Version:
    """The version that the study's new responses use: its pinned one, or an administrator's later upload.

    A locked study follows no upload. For an instrument that the study has never given, it is the current version.
    """
    found = _newest_first(study_id, key)
    if not any(each.is_pinned for each in found):
        return current_version(key)
    version: Version = next(each for each in found if each.is_pinned or _is_followed(each))
    return version


def versions_for(study_id: int) -> Callable[[str], Version]:
    """`version_for` by key, which reads each once. Make one for each request or batch."""
    return cache(partial(version_for, study_id))


def _is_followed(version: Any) -> bool:
    return not version.built_in and (version.locked_at is None or version.published_at <= version.locked_at)


@Prepared
def _newest_first(study_id: int, key: str) -> QuerySet[Any]:
    versions = Version.objects.filter(key=key).defer("source").order_by("-number")
    return versions.annotate(
        is_pinned=Exists(Pin.objects.filter(study=study_id, version=OuterRef("pk"))),
        locked_at=Subquery(Study.objects.filter(pk=study_id).order_by().values("locked_at")),
    )
