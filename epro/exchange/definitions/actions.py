"""An uploaded file's way: read, previewed, and then published in part, or forgotten."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, instrument_keys, store_version, unsaved_version, versions_of
from epro.errors import Refused
from epro.exchange.definitions import effects
from epro.exchange.definitions.reading import report_on
from epro.exchange.models import DefinitionUpload
from epro.exchange.tasks import read_definition_upload
from epro.jobs.queue import enqueue
from epro.studies.models import Study, Visit
from epro.studies.schedule.local_dates import dates_now
from epro.studies.setup.readiness import gaps
from instruments import library
from instruments.errors import DefinitionError

READ_AT_ONCE = 50_000
"""The most bytes read at once. A larger file, or a ZIP, which may hold far more than its size, is read by a job."""


class Unconfirmed(Refused):
    """Publishing would change existing instruments. Try again with these `notices` as `confirmed`."""

    def __init__(self, notices: list[list[str]]) -> None:
        super().__init__("Confirm the new versions.")
        self.notices = notices


def uploads_of(actor: Actor) -> QuerySet[DefinitionUpload]:
    require_administrator(actor)
    return DefinitionUpload.objects.filter(user__in=[actor.user_id]).defer("content")


def upload_definitions(*, actor: Actor, name: str, content: bytes) -> DefinitionUpload:
    require_administrator(actor)
    if actor.user_id is None:
        raise Refused("Only a member of staff can upload a file.")
    report = report_on(content, name) if len(content) <= READ_AT_ONCE and not content.startswith(b"PK") else None
    with transaction.atomic():
        kept = b"" if report else content
        upload = DefinitionUpload.objects.create(user_id=actor.user_id, name=name, content=kept, report=report)
        record(
            actor, Entry("definitions.uploaded", subject=upload, new={"sha256": hashlib.sha256(content).hexdigest()})
        )
        if report is None:
            upload.job = enqueue(read_definition_upload, upload_id=str(upload.pk))
            upload.save(update_fields=["job"])
    return upload


def digest_of(notices: Sequence[Sequence[str]]) -> str:
    return hashlib.sha256(json.dumps(notices).encode()).hexdigest()


def publish_definitions(
    *, actor: Actor, upload: DefinitionUpload, keys: Mapping[int, str], confirmed: str = ""
) -> list[Version]:
    """Publishes the chosen forms, all or none.

    `keys` has the key for each form to publish, by its place in the file.

    `confirmed` is the digest of the notices that the actor has read, so nothing is confirmed that was not shown.
    """
    require_administrator(actor)
    _check_keys(list(keys.values()))
    # Loading is slow, so it comes before the transaction.
    proposed = [_proposed((upload.report or {})["forms"][number]["text"], key) for number, key in keys.items()]
    try:
        with transaction.atomic():
            if not uploads_of(actor).filter(pk=upload.pk).delete()[0]:
                raise Refused("This upload has been published already, or has expired.")
            notices = [found for each in proposed if (found := _notices(each))]
            if notices and confirmed != digest_of(notices):
                raise Unconfirmed(notices)
            return [_publish(actor, each) for each in proposed]
    except IntegrityError:
        raise Refused("Someone has just published one of these keys. Try again.") from None


def _check_keys(keys: list[str]) -> None:
    """Refuses keys that clash, even by case: keys name files, and some systems cannot tell PHQ9.csv from phq9.csv."""
    if not keys:
        raise Refused("Choose at least one form to publish.")
    built_in, existing = {key.lower() for key in library.keys()}, {key.lower(): key for key in instrument_keys()}  # noqa: SIM118
    lowered = [key.lower() for key in keys]
    for key in keys:
        if key.lower() in built_in:
            raise Refused(f"{key} is the key of a built-in instrument, which cannot be replaced. Choose another.")
        if existing.get(key.lower(), key) != key:
            raise Refused(f"There is an instrument {existing[key.lower()]}. Use exactly that key, or one unlike it.")
        if lowered.count(key.lower()) > 1:
            raise Refused(f"Two forms cannot both have the key {key}.")


def _proposed(text: str, key: str) -> Version:
    """A version that is not yet saved, under this key."""
    line = re.search(r"^key *: *['\"]?([\w-]+)", text, re.MULTILINE)
    version = unsaved_version(key, text[: line.start(1)] + key + text[line.end(1) :] if line else text)
    try:
        if version.instrument.key == key:
            return version
    except DefinitionError as error:
        raise Refused(f"{key}: {error.cause}.") from None
    raise Refused(f"The key could not be changed to {key}. Change it in the file, and upload that.")


def _notices(proposed: Version) -> list[str]:
    if not versions_of(proposed.key).exists():
        return []
    current = current_version(proposed.key)
    if current.digest == proposed.digest:
        return []
    studies = effects.studies_giving(proposed.key)
    _refuse(proposed, [cause for study in studies for cause in effects.breakages(study, proposed.instrument)])
    return list(effects.consequences(current, proposed, studies))


def _publish(actor: Actor, proposed: Version) -> Version:
    """Publishes a version if live studies stay as ready as before: a new safety alert, for one, needs a recipient."""
    live = [study for study in effects.studies_giving(proposed.key) if study.state == Study.State.LIVE]
    before = {study: gaps(study) for study in live}
    version = store_version(actor, proposed.key, proposed.source)
    opened = [(study, gap) for study in live for gap in gaps(study) if gap.blocks and gap not in before[study]]
    _refuse(proposed, [f"{study}: {gap.text}" for study, gap in opened])
    if live:
        earliest, latest = dates_now()
        asked = Visit.objects.filter(timepoint__assignments__instrument=proposed.key)
        asked.filter(due_on__lte=latest, closes_on__gte=earliest).review_soon()
    return version


def _refuse(proposed: Version, causes: list[str]) -> None:
    if causes:
        advice = "Change the study first, or publish under another key."
        raise Refused(" ".join([f"A new version of {proposed.key} cannot be published.", *causes, advice]))
