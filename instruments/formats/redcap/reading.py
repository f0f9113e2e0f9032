"""From a REDCap file to definitions, one for each form."""

import re
from collections import ChainMap
from functools import partial

from instruments.formats.conversion import Conversion, ConversionError
from instruments.formats.drafts import Draft
from instruments.formats.ranks import Rank
from instruments.formats.redcap.dictionary import read_dictionary, read_json
from instruments.formats.redcap.fields import Field, Project
from instruments.formats.redcap.forms import FormReader
from instruments.formats.redcap.logic_reader import formula_of
from instruments.formats.redcap.project_xml import read_project_xml
from instruments.formats.settling import keys_for, settle

_NAMES_A_RECORD = re.compile(r"id\b|\bid|record|subj|particip|patient|study|code|number|mrn|pseudonym", re.IGNORECASE)


def recognises(content: bytes) -> bool:
    """Whether the content may be a dictionary, as any table may, but not PDF or others' JSON.

    Reading says what is wrong.
    """
    if _first_character(content) in {b"{", b"["}:
        return _first_character(content) == b"[" and b'"field_name"' in content
    return not content.startswith(b"%PDF")


def _first_character(content: bytes) -> bytes:
    return content[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]


def read(content: bytes, _name: str, encoding: str | None = None) -> Conversion:
    readers = {b"<": read_project_xml, b"[": read_json}
    project = readers.get(_first_character(content), partial(read_dictionary, encoding=encoding))(content)
    if not project.fields:
        raise ConversionError("It is a REDCap dictionary with no fields in it.")
    spellings: dict[str, str] = {}  # REDCap ignores the case of a form's name
    project.fields = [each._replace(form=spellings.setdefault(each.form.lower(), each.form)) for each in project.fields]
    forms: dict[str, list[Field]] = {}
    for field in project.fields:
        forms.setdefault(field.form, []).append(field)
    everything = {field.name.lower(): field for field in project.fields}
    record_id = _record_id(project)
    keys = dict(zip(forms, keys_for(forms), strict=True))
    drafts = [_draft(name, fields, project, everything, keys, record_id) for name, fields in forms.items()]
    return settle(drafts, project.findings)


def _record_id(project: Project) -> Field | None:
    """The record id's field. A project's first always is, but a form cut from its project may start with a question."""
    first = project.fields[0]
    if first.name.lower() in {project.record_id, "record_id"}:
        return first
    plain = (
        first.type == "text"
        and first.validation in {"", "integer"}
        and not first.branching
        and formula_of(first) is None
    )
    words = f"{first.name.replace('_', ' ')} {first.label if len(first.label.split()) <= 3 else ''}"
    several = any(field.form != first.form for field in project.fields)
    return first if plain and (several or _NAMES_A_RECORD.search(words)) else None


def _draft(
    name: str,
    fields: list[Field],
    project: Project,
    everything: dict[str, Field],
    keys: dict[str, str],
    record_id: Field | None,
) -> Draft:
    own: dict[str, Field] = {}
    repeats = [field for field in fields if own.setdefault(field.name.lower(), field) is not field]
    asked = [field for field in own.values() if field is not record_id]
    if record_id and record_id.form == name and asked and not asked[0].section:
        asked[0] = asked[0]._replace(section=record_id.section)
    title = project.titles.get(name) or name.replace("_", " ").strip().capitalize() or name
    draft = FormReader(name, title, asked, ChainMap(own, everything), keys, project.attachments).draft
    if record_id and record_id.form == name:
        draft.fields[record_id.name] = True
        draft.note(record_id.name, "Not asked: it names the record, as a participant's code does here.")
    for count, field in enumerate(repeats):
        draft.fields[f"{field.name} {count}"] = False
        draft.note(field.name, Rank.ASKED.of("A second field of this name is left out."))
    return draft
