"""Starting, saving and discarding a draft."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.study_lock import MESSAGE
from epro.audit.trail import Entry, record
from epro.authoring.builder import state
from epro.authoring.builder.meanings import changed_meanings
from epro.authoring.builder.outline import Outline, handles_in
from epro.authoring.builder.source import comments_in, write
from epro.authoring.models import Draft
from epro.authoring.study_forms import forms_of
from epro.catalogue.versions import instrument_keys
from epro.errors import Conflict, Locked, Refused
from epro.studies.models import Study
from epro.studies.staff.access import Permission, require

KEY = re.compile(r"[A-Za-z0-9_-]{1,100}")
# A draft is saved at every pause in typing. The trail has one event for each person's sitting.
SITTING = timedelta(minutes=30)


@transaction.atomic
def start_draft(*, actor: Actor, study: Study, source: str, findings: Sequence[Mapping[str, str]] = ()) -> Draft:
    """Starts a draft from a definition, which may have faults as long as it is YAML and has a key.

    Each finding has a `text`, and may have a `rank` and the id of the `item` or score that it is about.
    """
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    require(actor, Permission.SET_UP, study)
    outline = state.read(source, ())
    key = outline.get("key")
    if not isinstance(key, str) or not KEY.fullmatch(key):
        raise Refused("The definition needs a key of up to 100 letters, digits, hyphens or underscores.")
    if other := study.drafts.filter(key=key).first():
        raise Refused(f"The draft “{other.title}” already has the key {key}. Publish or discard it first.")
    draft = Draft.objects.create(
        study=study,
        key=key,
        title=_title(outline),
        source=source,
        findings=[dict(each) for each in findings],
        changed_by_id=actor.user_id,
    )
    record(actor, Entry("draft_form.started", study, draft, new={"key": key}))
    return draft


@transaction.atomic
def save_draft(*, actor: Actor, draft: Draft, revision: int, outline: Outline) -> Draft:
    """Stores an outline that was made from `revision`, or raises `Conflict` if someone has saved since."""
    access = require(actor, Permission.SET_UP, draft.study)
    if Study.objects.filter(pk=draft.study_id, locked_at__isnull=False).exists():
        raise Locked(MESSAGE)
    current = Draft.objects.select_for_update().filter(pk=draft.pk, revision=revision).first()
    if current is None:
        raise Conflict("Someone else changed this draft after you opened it.")
    outline = outline | {"key": current.key}
    if outline == state.outline(current):
        return current
    source, handles = write(outline, comments_in(current.source, current.handles)), handles_in(outline)
    current.meanings = changed_meanings(current, state.read(source, tuple(handles)))
    current.source, current.handles = source, handles
    current.title = _title(state.outline(current))  # reading it back refuses what is past a definition's limits
    now = timezone.now()
    if current.changed_by_id != actor.user_id or now - current.changed_at > SITTING:
        record(actor, Entry("draft_form.changed", access.study, current, new={"key": current.key}))
    current.revision, current.changed_by_id, current.changed_at = revision + 1, actor.user_id, now
    current.save()
    return current


@transaction.atomic
def accept_meaning(*, actor: Actor, study: Study, change: str) -> None:
    """Ends a warning that a rule's meaning has changed. The draft whose edit raised it holds it."""
    require(actor, Permission.SET_UP, study)
    if Study.objects.filter(pk=study.pk, locked_at__isnull=False).exists():
        raise Locked(MESSAGE)
    for draft in study.drafts.select_for_update().order_by("pk"):
        if draft.meanings.pop(change, None):
            draft.save(update_fields=["meanings"])


def restore_draft(*, actor: Actor, study: Study, outline: Outline) -> Draft:
    """Starts a draft from an editor's own outline, under a new key if another draft now has the old one."""
    key = str(outline.get("key", ""))
    if study.drafts.filter(key=key).exists():
        outline = outline | {"key": free_key(study, key)}
    return start_draft(actor=actor, study=study, source=write(outline))


@transaction.atomic
def discard_draft(*, actor: Actor, draft: Draft) -> None:
    require(actor, Permission.SET_UP, draft.study)
    record(actor, Entry("draft_form.discarded", draft.study, draft, old={"key": draft.key}))
    Draft.objects.filter(pk=draft.pk).delete()


def free_key(study: Study, words: str) -> str:
    """A key made from these words, which none of the study's forms or drafts has, nor any in the library."""
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    stem = "_".join(re.findall("[a-z0-9]+", letters))[:30].strip("_") or "form"
    taken = {*instrument_keys(), *study.drafts.values_list("key", flat=True), *(each.key for each in forms_of(study))}
    return next(key for n in range(1, len(taken) + 2) if (key := f"{stem}_{n}" if n > 1 else stem) not in taken)


def _title(outline: Outline) -> str:
    title = outline.get("title")
    return title if title and isinstance(title, str) else str(outline["key"])
