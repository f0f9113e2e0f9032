"""Reading a coordinator's file, and opening as drafts the forms that a file, a list or a table gave."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.authoring.drafts import free_key, start_draft
from epro.authoring.models import Draft
from epro.catalogue.versions import instrument_keys
from epro.errors import Refused
from epro.exchange.definitions.actions import READ_AT_ONCE
from epro.exchange.definitions.reading import report_of, report_on
from epro.exchange.models import DefinitionUpload
from epro.exchange.tasks import read_definition_upload
from epro.jobs.queue import enqueue
from epro.studies.models import Study
from epro.studies.setup.own_forms import own_keys
from epro.studies.staff.access import Permission, require
from instruments.formats import Conversion

_MOST_SINGLED_OUT = 30


def upload_forms(*, actor: Actor, study: Study, name: str, content: bytes) -> DefinitionUpload:
    require(actor, Permission.SET_UP, study)
    if actor.user_id is None:
        raise Refused("Only a member of staff can upload a file.")
    report = report_on(content, name) if len(content) <= READ_AT_ONCE and not content.startswith(b"PK") else None
    with transaction.atomic():
        upload = DefinitionUpload(user_id=actor.user_id, name=name, content=b"" if report else content, report=report)
        upload.job = None if report else enqueue(read_definition_upload, upload_id=str(upload.pk))
        upload.save(force_insert=True)
        record(actor, Entry("definitions.uploaded", study, upload, new={"sha256": hashlib.sha256(content).hexdigest()}))
    return upload


def keys_in_use(study: Study) -> dict[str, str]:
    """Whose each key is, in small letters: keys name files, and some systems cannot tell PHQ9.csv from phq9.csv."""
    return {
        **{key.lower(): "library" for key in instrument_keys()},
        **{key.lower(): "study" for key in own_keys(study)},
        **{key.lower(): "draft" for key in study.drafts.values_list("key", flat=True)},
    }


@transaction.atomic
def open_as_drafts(*, actor: Actor, study: Study, report: Mapping[str, Any], keys: Mapping[int, str]) -> list[Draft]:
    """Starts a draft of each chosen form, or of none. `keys` has each one's key, by its place in the report."""
    if not keys:
        raise Refused("Choose at least one form to open.")
    lowered = [key.lower() for key in keys.values()]
    if twice := [key for key in keys.values() if lowered.count(key.lower()) > 1]:
        raise Refused(f"Two forms cannot both have the key {twice[0]}.")
    renamed = {report["forms"][number]["key"]: key for number, key in keys.items()}
    return [
        start_draft(
            actor=actor,
            study=study,
            source=_renamed(form["text"], form["key"], renamed),
            findings=list(
                _for_builder([*form["findings"], *(each for each in report["findings"] if not each["form"])])
            ),
        )
        for form in (report["forms"][number] for number in keys)
    ]


def open_as_draft(*, actor: Actor, study: Study, conversion: Conversion) -> Draft:
    """Starts a draft of a conversion's one form, under a key that is free."""
    report = report_of(conversion)
    key = free_key(study, report["forms"][0]["title"])
    return open_as_drafts(actor=actor, study=study, report=report, keys={0: key})[0]


def _renamed(text: str, key: str, keys: Mapping[str, str]) -> str:
    """A definition under its new key, and reading from the file's other forms under theirs."""
    if keys[key] != key:
        text, found = re.subn(r"(?m)^(key *: *['\"]?)[\w-]+", lambda line: line[1] + keys[key], text, count=1)
        if not found:
            raise Refused(f"The key could not be changed to {keys[key]}. Change it in the file, and upload that.")
    return re.sub(r"(?m)^(    from:\n      form: )([\w-]+)$", lambda line: line[1] + keys.get(line[2], line[2]), text)


def _for_builder(findings: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, str]]:
    """The findings, most serious first. One that matters is given for each of its fields, so as to lead there."""
    for each in sorted(findings, key=lambda each: each["level"]):
        fields, finding = each["fields"], {"text": each["reason"], "rank": each["rank"]}
        if len(fields) == 1 or (fields and each["serious"] and len(fields) <= _MOST_SINGLED_OUT):
            yield from (finding | {"item": name} for name in fields)
        else:
            yield finding | {"text": f"{', '.join(fields)}: {each['reason']}"} if fields else finding
