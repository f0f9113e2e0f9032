"""Finding and publishing versions of definitions."""

import contextlib
import hashlib

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from epro.accounts.actions import require_administrator
from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Version
from epro.errors import Refused
from epro.queries import Prepared
from instruments import library
from instruments.definition import Instrument
from instruments.loader import load_text


def instrument_keys() -> list[str]:
    return sorted({*library.keys(), *Version.objects.values_list("key", flat=True)})


def current_version(key: str) -> Version:
    """The newest version, which a study starts on. A built-in one is published when a release first brings it."""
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


def definitions_of(key: str) -> list[Instrument]:
    """Every version's definition, newest first. A built-in one counts even before it is published."""
    versions, built_in = _newest_first(key), library.keys()
    is_new = key in built_in and _digest(library.source(key)) not in {version.digest for version in versions}
    return [*([library.load(key)] if is_new else []), *(version.instrument for version in versions)]


def now_identifying(key: str) -> frozenset[str]:
    """The ids of an instrument's items and attributes that the last version to have each marks as identifying.

    A mark in a new version protects the earlier answers too, even after a still newer one drops the question.
    """
    marks: dict[str, bool] = {}
    for definition in reversed(definitions_of(key)):
        marks |= {name: each.identifying for name, each in definition.attributes.items()}
        marks |= {name: each.identifying for name, each in definition.questions.items()}
    return frozenset(name for name, identifying in marks.items() if identifying)


@Prepared
def _newest_first(key: str) -> QuerySet[Version]:
    return Version.objects.filter(key=key).defer("source").order_by("-number")


@transaction.atomic
def publish(*, actor: Actor, source: str, name: str) -> Version:
    """Stores a definition as its instrument's next version, unless it is the current one already."""
    require_administrator(actor)
    return store_version(actor, load_text(source, name).key, source)


def store_version(actor: Actor, key: str, source: str, *, built_in: bool = False) -> Version:
    """Stores the next version, within an action that has loaded the definition and checked who may publish it."""
    digest = _digest(source)
    latest = Version.objects.filter(key=key).order_by("-number").first()
    if latest and latest.digest == digest:
        return latest
    number = latest.number + 1 if latest else 1
    version = Version.objects.create(key=key, number=number, source=source, digest=digest, built_in=built_in)
    new = {"key": key, "number": version.number, "digest": digest}
    record(actor, Entry("version.published", subject=version, new=new))
    return version


def _digest(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()
