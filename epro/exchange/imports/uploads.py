"""An uploaded table's way: checked, perhaps asked about, previewed, confirmed, and then forgotten."""

import hashlib
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.exchange.models import Upload
from epro.exchange.tasks import process_upload
from epro.jobs.queue import enqueue
from epro.studies.models import Study
from epro.studies.staff.access import Permission, require
from instruments.tables import DateOrder

OPEN = (Upload.State.MATCHING, Upload.State.ASKING, Upload.State.READY)


def uploads_of(actor: Actor, study: Study) -> QuerySet[Upload]:
    """The actor's own uploads in the study: nobody else's, not even a colleague's."""
    require(actor, Permission.COORDINATE, study)
    return Upload.objects.filter(study=study, user__in=[actor.user_id]).defer("content", "bad_rows")


@transaction.atomic
def upload_table(
    *, actor: Actor, study: Study, kind: str, name: str, content: bytes, options: Mapping[str, Any]
) -> Upload:
    require(actor, Permission.COORDINATE, study)
    if actor.user_id is None:
        raise Refused("Only a member of staff can upload a file.")
    upload = Upload.objects.create(
        study=study, user_id=actor.user_id, kind=kind, name=name, content=content, options=dict(options)
    )
    facts = {"kind": kind, "sha256": hashlib.sha256(content).hexdigest()}
    record(actor, Entry("upload.received", study, upload, new=facts))
    _hand_over(upload, Upload.State.CHECKING)
    return upload


@transaction.atomic
def choose_date_order(*, actor: Actor, upload: Upload, order: DateOrder) -> None:
    if waiting := _waiting(actor, upload, Upload.State.NEEDS_DATE_ORDER):
        waiting.options["date_order"] = order
        _hand_over(waiting, Upload.State.CHECKING)


@transaction.atomic
def check_again(*, actor: Actor, upload: Upload, options: Mapping[str, Any]) -> None:
    """Reads a waiting upload again with these options changed, such as its mapping."""
    if waiting := _waiting(actor, upload, *OPEN):
        waiting.options |= options
        if options.keys() & {"sheet", "encoding"}:  # its columns are now others
            waiting.options.pop("mapping", None)
            waiting.report = {"setting": next(iter(options))}
        _hand_over(waiting, Upload.State.CHECKING)


@transaction.atomic
def confirm_upload(*, actor: Actor, upload: Upload) -> None:
    """Starts the import of a checked upload. Confirming twice imports once."""
    if waiting := _waiting(actor, upload, Upload.State.READY):
        # The reason is recorded with each participant's answers, where an erasure reaches it. A mapping quotes cells.
        options = {name: value for name, value in waiting.options.items() if name not in ("reason", "mapping")}
        record(actor, Entry("upload.confirmed", upload.study, upload, new=options))
        _hand_over(waiting, Upload.State.IMPORTING)


@transaction.atomic
def discard_upload(*, actor: Actor, upload: Upload) -> None:
    mine = uploads_of(actor, upload.study).filter(pk=upload.pk)
    if not mine.exclude(state=Upload.State.IMPORTING).delete()[0]:
        raise Refused("The import has begun, and can no longer be cancelled.")
    record(actor, Entry("upload.discarded", upload.study, upload))


def _waiting(actor: Actor, upload: Upload, *states: Upload.State) -> Upload | None:
    return uploads_of(actor, upload.study).select_for_update().filter(pk=upload.pk, state__in=states).first()


def _hand_over(upload: Upload, state: Upload.State) -> None:
    upload.state, upload.job = state, enqueue(process_upload, upload_id=str(upload.pk), state=state)
    upload.save(update_fields=["state", "job", "options", "report"])
