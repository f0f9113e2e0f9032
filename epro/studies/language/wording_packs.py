"""Uploading and publishing wording packs. They serve every study, so this is for administrators."""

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
from epro.catalogue.versions import current_version
from epro.errors import Conflict, Refused
from epro.studies.models import Visit
from epro.studies.schedule.local_dates import dates_now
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
    require_administrator(actor)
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
    pack = Pack.objects.create(key=version.key, name=name, digest=digest, uploaded_by_id=actor.user_id, **content)
    record(actor, Entry("pack.uploaded", subject=pack, new=_described(pack)))
    return pack


@transaction.atomic
def publish_pack(*, actor: Actor, pack: Pack) -> Pack:
    """Publishes a pack for new responses in its language. Those already begun keep their words."""
    pack = _draft(actor, pack)
    version = current_version(pack.key)
    if not pack.fits(version):
        raise Refused("The definition has changed since this was uploaded. Download its spreadsheet and complete it.")
    present = version.packs.get(pack.language)
    own = version.instrument.language == pack.language and version.instrument.wording != "stand-in"
    if not pack.validated and (present.validated if present else own):
        raise Refused(f"Stand-in wording cannot replace the owner's wording in {pack.language_name}.")
    pack.number = Pack.objects.filter(key=pack.key).aggregate(last=Max("number", default=0))["last"] + 1
    pack.published_at = timezone.now()
    pack.save(update_fields=["number", "published_at"])
    record(actor, Entry("pack.published", subject=pack, new=_described(pack) | {"number": pack.number}))
    earliest, latest = dates_now()
    asked = Visit.objects.filter(timepoint__assignments__instrument=pack.key)
    asked.filter(due_on__lte=latest, closes_on__gte=earliest).review_soon()
    return pack


@transaction.atomic
def discard_pack(*, actor: Actor, pack: Pack) -> None:
    pack = _draft(actor, pack)
    record(actor, Entry("pack.discarded", subject=pack, old=_described(pack)))
    pack.delete()


def _draft(actor: Actor, pack: Pack) -> Pack:
    require_administrator(actor)
    # The first version's row is the lock on an instrument's packs.
    Version.objects.select_for_update(no_key=True).only("pk").get(key=pack.key, number=1)
    draft = Pack.objects.filter(pk=pack.pk, number=None).first()
    if draft is None:
        raise Conflict("This wording has already been published or discarded.")
    return draft


def _described(pack: Pack) -> dict[str, Any]:
    return {name: getattr(pack, name) for name in ("key", "language", "name", "validated", "digest")}
