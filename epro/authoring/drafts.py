"""Starting, saving and discarding a draft."""

import re
from collections.abc import Mapping, Sequence

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.authoring.models import Draft
from epro.errors import Refused
from epro.studies.models import Study
from epro.studies.staff.access import Permission, require
from instruments.errors import DefinitionError
from instruments.loader.document import Document

KEY = re.compile(r"[A-Za-z0-9_-]{1,100}")


@transaction.atomic
def start_draft(*, actor: Actor, study: Study, source: str, findings: Sequence[Mapping[str, str]] = ()) -> Draft:
    """Starts a draft from a definition, which may have faults as long as it is YAML and has a key.

    Each finding has a `text`, and may have the id of the `item` or score that it is about.
    """
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    require(actor, Permission.SET_UP, study)
    try:
        data = Document(source, "The definition").data
    except DefinitionError as error:
        raise Refused(f"{error}.") from None
    key = data.get("key")
    if not isinstance(key, str) or not KEY.fullmatch(key):
        raise Refused("The definition needs a key of up to 100 letters, digits, hyphens or underscores.")
    if other := study.drafts.filter(key=key).first():
        raise Refused(f"The draft “{other.title}” already has the key {key}. Publish or discard it first.")
    title = data.get("title")
    draft = Draft.objects.create(
        study=study,
        key=key,
        title=title if title and isinstance(title, str) else key,
        source=source,
        findings=[dict(each) for each in findings],
        changed_by_id=actor.user_id,
    )
    record(actor, Entry("draft_form.started", study, draft, new={"key": key}))
    return draft


@transaction.atomic
def discard_draft(*, actor: Actor, draft: Draft) -> None:
    require(actor, Permission.SET_UP, draft.study)
    record(actor, Entry("draft_form.discarded", draft.study, draft, old={"key": draft.key}))
    Draft.objects.filter(pk=draft.pk).delete()
