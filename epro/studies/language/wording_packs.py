"""Uploading and publishing wording packs. Administrators do the library's, and coordinators their study's own."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Pack, Version
from epro.catalogue.versions import current_version, packs_of
from epro.errors import Conflict, Refused
from epro.studies.models import Study, Visit
from epro.studies.schedule.local_dates import dates_now
from epro.studies.setup.study_versions import version_for, versions_in_force
from epro.studies.staff.access import Permission, require
from instruments.definition import Instrument
from instruments.library.earlier import is_rewording
from instruments.wording import faults, texts_of


@transaction.atomic
def upload_pack(
    *,
    actor: Actor,
    version: Version,
    language: str,
    name: str,
    validated: bool,
    words: Mapping[str, str],
    written_for: Instrument | None = None,
) -> Pack:
    """Stores a pack as a draft, which no patient sees.

    `written_for` is the instrument as the pack's writer read it, if that was in another release's words.
    """
    require_wording_rights(actor, version.study)
    if language not in dict(settings.LANGUAGES):
        raise Refused(f"'{language}' is not one of this installation's languages.")
    originals = {key: text.original for key, text in texts_of(written_for or version.instrument).items()}
    unknown = [(key, "There is no such text.") for key in words if key not in originals]
    if problems := [*unknown, *faults(version.instrument, words)]:
        raise Refused(" ".join(f"{key}: {fault}" for key, fault in problems))
    own = (
        text == originals[key] or is_rewording(version.instrument, text, originals[key]) for key, text in words.items()
    )
    if validated and version.instrument.wording == "stand-in" and all(own):
        raise Refused("These are the stand-in's own words, so they are not the validated wording.")
    content = {"language": language, "validated": validated, "words": dict(words), "originals": originals}
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    pack = Pack.objects.create(
        key=version.key, study=version.study, name=name, digest=digest, uploaded_by_id=actor.user_id, **content
    )
    record(actor, Entry("pack.uploaded", pack.study, pack, new=_described(pack)))
    return pack


@transaction.atomic
def publish_pack(*, actor: Actor, pack: Pack) -> Pack:
    """Publishes a pack for new responses in its language. Those already begun keep their words."""
    pack = _draft(actor, pack)
    version = version_for(pack.study_id, pack.key) if pack.study_id else current_version(pack.key)
    if pack.study_id and not pack.fits(version):  # it may be for the sites that have yet to adopt an amendment
        version = next((each for each in versions_in_force(pack.study_id, pack.key) if pack.fits(each)), version)
    if not pack.fits(version):
        raise Refused("The definition has changed since this was uploaded. Download its spreadsheet and complete it.")
    present = version.packs.get(pack.language)
    own = version.instrument.language == pack.language and version.instrument.wording != "stand-in"
    if present and pack.study_id and not present.fits(version):
        present = None
    if not pack.validated and (present.validated if present else own):
        raise Refused(f"Stand-in wording cannot replace the owner's wording in {pack.language_name}.")
    pack.number = packs_of(version).aggregate(last=Max("number", default=0))["last"] + 1
    pack.published_at = timezone.now()
    pack.save(update_fields=["number", "published_at"])
    record(actor, Entry("pack.published", pack.study, pack, new=_described(pack) | {"number": pack.number}))
    earliest, latest = dates_now()
    asked = Visit.objects.filter(timepoint__assignments__instrument=pack.key)
    asked = asked.filter(study=pack.study_id) if pack.study_id else asked
    asked.filter(due_on__lte=latest, closes_on__gte=earliest).review_soon()
    return pack


@transaction.atomic
def discard_pack(*, actor: Actor, pack: Pack) -> None:
    pack = _draft(actor, pack)
    record(actor, Entry("pack.discarded", pack.study, pack, old=_described(pack)))
    pack.delete()


def _draft(actor: Actor, pack: Pack) -> Pack:
    require_wording_rights(actor, pack.study)
    # The first version's row is the lock on an instrument's packs.
    versions = Version.objects.select_for_update(no_key=True).filter(key=pack.key, study=pack.study_id)
    versions.only("pk").earliest("number")
    draft = Pack.objects.filter(pk=pack.pk, number=None).first()
    if draft is None:
        raise Conflict("This wording has already been published or discarded.")
    return draft


def require_wording_rights(actor: Actor, study: Study | None) -> None:
    if study is None:
        require_administrator(actor)
    else:
        require(actor, Permission.SET_UP, study)


def _described(pack: Pack) -> dict[str, Any]:
    return {name: getattr(pack, name) for name in ("key", "language", "name", "validated", "digest")}
