"""Drafts that start blank, as a copy, or as the next version of a form that the study has."""

from epro.audit.actors import Actor
from epro.authoring.builder import state
from epro.authoring.builder.source import comments_in, write
from epro.authoring.drafts import free_key, start_draft
from epro.authoring.models import Draft
from epro.catalogue.models import Version
from epro.studies.models import Study
from instruments.definition import Instrument


def start_blank(*, actor: Actor, study: Study, title: str) -> Draft:
    outline = {"format": "1", "key": free_key(study, title), "title": title, "items": []}
    return start_draft(actor=actor, study=study, source=write(outline))


def start_copy(*, actor: Actor, study: Study, version: Version, title: str = "") -> Draft:
    """A new form. It keeps the original's rights and stand-in marking, but not its short title or its FHIR address."""
    original = version.instrument
    title = title or original.title
    outline = {key: value for key, value in state.read(version.source, ()).items() if key != "fhir"}
    if title != original.title:
        outline.pop("short_title", None)
    outline |= {"key": free_key(study, original.key if title == original.title else title), "title": title}
    source = write(outline, comments_in(version.source))
    return start_draft(actor=actor, study=study, source=source, findings=[{"text": each} for each in _notes(original)])


def _notes(original: Instrument) -> list[str]:
    notes = []
    if original.rights.owner:
        notes.append(f"{original.title} belongs to {original.rights.owner}. Check that you may change it.")
    if original.wording == "stand-in":
        notes.append("Its words are stand-ins, and the copy is marked so too.")
    if original.loinc or original.cdisc_category:
        notes.append("It carries LOINC or CDISC codes. If your changes make them untrue, remove them from its file.")
    return notes
