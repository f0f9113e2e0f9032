"""Instruments as one REDCap data dictionary."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import partial

from instruments.definition import Instrument
from instruments.formats.conversion import Definition, Finding, Written, ranked
from instruments.formats.names import Unique, slug
from instruments.formats.redcap.fields import HEADERS, Field
from instruments.formats.redcap.form_writer import Form
from instruments.tables.cells import inert

RECORD_ID = "record_id"
_LONGEST_FORM, _LONGEST_FIELD = 60, 94  # REDCap's limits, less room for a number


class Dictionary:
    """A data dictionary with a form for each instrument, in `forms` in the same order.

    With several, field names start with the form's. `leading` are the project's own fields, such as a participant's
    site. They follow the record id, on their own form.
    """

    def __init__(self, instruments: Sequence[Instrument], leading: Sequence[Field] = ()) -> None:
        unique_form = Unique(*(field.form for field in leading))
        names = [unique_form(_valid(instrument.key, _LONGEST_FORM)) for instrument in instruments]
        statuses = [f"{name}_complete" for name in (*names, *(field.form for field in leading))]
        self._unique = Unique(RECORD_ID, *statuses, *(field.name for field in leading))
        self.forms = [
            Form(instrument, name, partial(self._field_name, name if len(names) > 1 else ""))
            for instrument, name in zip(instruments, names, strict=True)
        ]
        fields = [*leading, *(field for form in self.forms for field in form.fields)]
        self.fields = [Field(name=RECORD_ID, form=fields[0].form, type="text", label="Record ID"), *fields]

    @property
    def findings(self) -> list[Finding]:
        findings = [finding for form in self.forms for finding in form.findings]
        for form in self.forms:
            key = form.instrument.key
            if form.name != key:
                findings.append(Finding(key, "", f"In REDCap the form is named {form.name}."))
            for ours, theirs in form.names.items():
                if theirs not in {ours, f"{form.name}_{ours}"}:
                    findings.append(Finding(key, ours, f"In REDCap it is named {theirs}."))
        return findings

    def csv(self) -> bytes:
        text = io.StringIO(newline="")
        csv.writer(text).writerows([HEADERS, *map(_guarded, self.fields)])
        return text.getvalue().encode("utf-8-sig")

    def _field_name(self, form: str, name: str) -> str:
        return self._unique(_valid(f"{form}_{name}", _LONGEST_FIELD))


def write(definition: Definition) -> Written:
    dictionary = Dictionary([definition.instrument])
    return Written(dictionary.csv(), ranked(dictionary.findings))


def _valid(name: str, longest: int) -> str:
    """The name in small letters, digits and single underscores, starting with a letter, and not one of REDCap's own."""
    name = slug(name).lower()
    return (name if re.match(r"(?!redcap_)[a-z]", name) else f"x_{name}")[:longest].rstrip("_")


def _guarded(field: Field) -> Iterable[str]:
    """A field's cells, with a space before any that a spreadsheet would run. REDCap trims it, unlike an apostrophe."""
    return (cell if inert(cell) == cell else f" {cell}" for cell in field)
