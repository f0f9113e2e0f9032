"""Finding and publishing versions of definitions."""

import contextlib
import hashlib
from functools import cache

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from epro.accounts.actions import require_administrator
from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Pack, Version
from epro.errors import Refused
from epro.queries import Prepared
from instruments import library
from instruments.definition import Instrument
from instruments.descriptions import Forms
from instruments.loader import load_text


def instrument_keys() -> list[str]:
    """The library's keys. A study's own forms are not among them."""
    return sorted({*library.keys(), *Version.objects.filter(study=None).values_list("key", flat=True)})


def versions_of(key: str, study_id: int | None = None) -> QuerySet[Version]:
    """An instrument's versions as a study knows them, or else the library's. No two have the same number.

    A study's own versions carry on from the library's numbers, and it knows nothing of the library's later ones.
    """
    versions = Version.objects.filter(key=key).defer("source").order_by("number")
    return versions.filter(study=None) if study_id is None else versions.filter(known_to(study_id))


def packs_of(version: Version) -> QuerySet[Pack]:
    """The packs, published or not, that belong with a version: its study's, and the library's for a library form."""
    packs = Pack.objects.filter(key=version.key)
    if version.study_id is None:
        return packs.filter(study=None)
    own = Q(study=version.study_id)
    return packs.filter(own | Q(study=None, number__isnull=False) if version.based_on else own)


def known_to(study_id: int) -> Q:
    """The condition that a version is among a study's `versions_of` its key."""
    own = Version.objects.filter(study=study_id, key=OuterRef("key"), number__lte=OuterRef("number"))
    return Q(study=study_id) | Q(~Exists(own), study=None)


def current_version(key: str) -> Version:
    """The library's newest version. A built-in one is published when a release first brings it."""
    found = _newest_first(key)
    built_in = library.keys()
    if key in built_in:
        source = library.source(key)
        if _digest(source) not in {version.digest for version in found}:
            # Another process may publish it at the same moment; either row will do.
            with contextlib.suppress(IntegrityError), transaction.atomic():
                store_version(SYSTEM, key, source, built_in=True)
            found = _newest_first(key)
    if not found:
        raise Refused(f"There is no instrument '{key}'. There are: {', '.join(instrument_keys())}.")
    return found[0]


def definitions_of(key: str, study_id: int | None = None) -> list[Instrument]:
    """The definition of each of `versions_of`, newest first. A built-in one counts even before it is published."""
    known = _newest_first(key) if study_id is None else _known_newest_first(key, study_id)
    versions = [version for version in known if not version.withdrawn]
    built_in = () if versions and versions[0].study_id else library.keys()
    is_new = key in built_in and _digest(library.source(key)) not in {version.digest for version in versions}
    return [*([library.load(key)] if is_new else []), *(version.instrument for version in versions)]


def forms_known_to(study_id: int | None) -> Forms:
    """Finds each form's newest definition, as a study knows it, or else the library."""
    return cache(lambda key: next(iter(definitions_of(key, study_id)), None))


def now_identifying(key: str, study_id: int | None = None) -> frozenset[str]:
    """The ids of an instrument's items and attributes that the last version to have each marks as identifying.

    A mark in a new version protects the earlier answers too, even after a still newer one drops the question.
    """
    marks: dict[str, bool] = {}
    for definition in reversed(definitions_of(key, study_id)):
        marks |= {name: each.identifying for name, each in definition.attributes.items()}
        marks |= {name: each.identifying for name, each in definition.questions.items()}
    return frozenset(name for name, identifying in marks.items() if identifying)


@Prepared
def _newest_first(key: str) -> QuerySet[Version]:
    return versions_of(key).order_by("-number")


@Prepared
def _known_newest_first(key: str, study_id: int) -> QuerySet[Version]:
    return Version.objects.filter(known_to(study_id), key=key).defer("source").order_by("-number")


@transaction.atomic
def publish(*, actor: Actor, source: str, name: str) -> Version:
    """Stores a definition as its instrument's next version, unless it is the current one already."""
    require_administrator(actor)
    return store_version(actor, load_text(source, name).key, source)


def store_version(actor: Actor, key: str, source: str, *, built_in: bool = False) -> Version:
    """Stores the next version, within an action that has loaded the definition and checked who may publish it."""
    digest = _digest(source)
    latest = versions_of(key).last()
    if latest and latest.digest == digest:
        return latest
    number = latest.number + 1 if latest else 1
    version = Version.objects.create(key=key, number=number, source=source, digest=digest, built_in=built_in)
    new = {"key": key, "number": version.number, "digest": digest}
    record(actor, Entry("version.published", subject=version, new=new))
    return version


def unsaved_version(
    key: str, source: str, *, number: int = 0, study_id: int | None = None, based_on: int = 0
) -> Version:
    """A version that is not stored, to see what it would do."""
    return Version(key=key, number=number, source=source, digest=_digest(source), study_id=study_id, based_on=based_on)


def _digest(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()
