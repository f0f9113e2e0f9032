"""Noting what an import stored, in the transaction that stores it."""

from typing import Any

from epro.audit.trail import Entry, record
from epro.exchange.models import Import
from epro.studies.participants.enrolment import CONTACT_FIELDS
from epro.studies.staff.access import Access
from instruments.tables.header import column_key
from instruments.tables.mapping import ColumnMapping


def name_import(made: object, name: str) -> None:
    """Notes the file's name on what carrying out a plan returned, if that is an import."""
    if isinstance(made, Import):
        Import.objects.filter(pk=made.pk).update(name=name[:255])


def record_import(
    access: Access,
    kind: str,
    summary: str,
    stored: list[Any],
    mapping: ColumnMapping | None,
    private: frozenset[str] = frozenset(),
) -> Import:
    """`private` names any columns, beyond a participant's own details, whose values may say who someone is."""
    study = access.study
    made = Import.objects.create(
        study=study, user_id=access.actor.user_id, kind=kind, summary=summary[:400], stored=stored
    )
    facts: dict[str, Any] = {"summary": made.summary}
    if mapping:
        # The study's chain is out of an erasure's reach, and is read by staff who may not see arms.
        hidden = {
            "code",
            "arm",
            *CONTACT_FIELDS,
            *study.attributes.filter(identifying=True).values_list("key", flat=True),
        }
        hidden = set(map(column_key, hidden | private))
        for part, values in mapping.to_json().items():
            if part in ("recodes", "constants"):
                values = {name: "not kept" if column_key(name) in hidden else each for name, each in values.items()}
            if values:
                facts[part] = values
    record(access.actor, Entry("import.recorded", study, made, new=facts))
    return made
