"""A REDCap project: its data dictionary, and records in which each questionnaire is a repeating instrument."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from epro.exchange.exports.codebook import csv_file, write_csv, write_readme, write_wordings
from epro.exchange.exports.columns import Column, as_text, legal_names
from epro.exchange.exports.tables import Table, consent_columns, instrument_table, participants_table, visits_table
from epro.exchange.exports.wordings import as_seen
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Person, Record
from instruments.formats.names import Unique, slug
from instruments.formats.redcap import RECORD_ID, Dictionary, Field
from instruments.formats.redcap.form_writer import Form
from instruments.formats.redcap.markup import as_label

GUIDE = (
    "In a new REDCap project, upload dictionary.csv, make every instrument except the first a repeating one, and "
    "then import records.csv. The record ID is the participant's code. Each version of a questionnaire is a form.",
    "wordings.csv has the words of each version and pack, in every language that participants saw.",
    "changes.csv lists whatever REDCap names differently or cannot express. REDCap works out its calculated fields "
    "afresh, from the answers in the same instance. Text that a spreadsheet would run has an apostrophe in front: "
    "remove it before you import the records, or it may be stored as part of the answer.",
)
_REPEAT = ("redcap_repeat_instrument", "redcap_repeat_instance")
_VALIDATIONS = {
    "integer": "integer",
    "number": "number",
    "date": "date_ymd",
    "time": "datetime_seconds_ymd",
    "time_of_day": "time",
    "local_time": "datetime_ymd",
}
_WITH_THE_PARTICIPANT = ("code", "site", "arm")


class _Facts:
    """Columns of one of our tables, as text fields on a form."""

    def __init__(self, form: str, columns: list[Column], unique: Unique, prefix: str = "") -> None:
        self.form = form
        names = legal_names((slug(f"{prefix} {column.name}").lower() for column in columns), longest=94)
        self.columns = dict(zip(map(unique, names), columns, strict=True))

    def fields(self) -> Iterator[Field]:
        for name, column in self.columns.items():
            yield Field(
                name=name,
                form=self.form,
                type="text",
                label=as_label(column.label),
                validation=_VALIDATIONS.get(column.kind, ""),
                identifier="y" * column.identifying,
            )

    def cells(self, person: Person, subject: Any) -> dict[str, str]:
        cells = {name: column.read(person, subject) for name, column in self.columns.items()}
        return {
            name: f"{cell:%Y-%m-%d %H:%M:%S}" if isinstance(cell, datetime) and cell.tzinfo else as_text(cell)
            for name, cell in cells.items()
        } | {f"{self.form}_complete": "2"}


class _Project:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        unique = Unique(RECORD_ID, "epro_participant_complete", "epro_visit_complete")
        about = [each for each in participants_table(reader).columns if each.name != "code"]
        self._participant = _Facts("epro_participant", about, unique, "participant")
        self._visit = _Facts("epro_visit", _own(visits_table(reader)), unique, "visit")
        versions = {(key, n): as_seen(form, n) for key, form in reader.forms.items() for n in form.versions}
        leading = [*self._participant.fields(), *self._visit.fields()]
        self.dictionary = Dictionary(list(versions.values()), leading)
        fields = self.dictionary.fields
        unique = Unique(*(each.name for each in fields), *(f"{each.form}_complete" for each in fields))
        self.forms: dict[tuple[str, int], tuple[Form, _Facts]] = {}
        self.columns = [RECORD_ID, *_REPEAT]
        for facts in (self._participant, self._visit):
            self.columns += [*facts.columns, f"{facts.form}_complete"]
        for (key, number), form in zip(versions, self.dictionary.forms, strict=True):
            own = [each for each in _own(instrument_table(reader, reader.forms[key])) if _is_extra(each)]
            facts = _Facts(form.name, own, unique, form.name)
            self.forms[key, number] = form, facts
            end = fields.index(form.fields[-1]) + 1
            fields[end:end] = facts.fields()
            self.columns += [*form.columns[:-1], *facts.columns, form.columns[-1]]
        # The dates of consent go last, so that no other column's place depends on them.
        for name in list(self._participant.columns)[len(about) - len(list(consent_columns(reader))) :]:
            self.columns.append(self.columns.pop(self.columns.index(name)))

    def rows(self, person: Person) -> Iterator[dict[str, str]]:
        yield {RECORD_ID: person.code} | self._participant.cells(person, person)
        instances: Counter[str] = Counter()
        visits = ((self._visit.form, self._visit.cells(person, visit)) for visit in person.visits)
        for form, cells in (*visits, *(self._response(person, record) for record in person.records)):
            instances[form] += 1
            yield {RECORD_ID: person.code, _REPEAT[0]: form, _REPEAT[1]: str(instances[form])} | cells

    def _response(self, person: Person, record: Record) -> tuple[str, dict[str, str]]:
        form, facts = self.forms[record.instrument, record.version]
        scores = {name: each.text or each.value for name, each in record.scores.items()}
        cells = form.record(record.answers, scores, record.attributes) | facts.cells(person, record)
        # A box that is withheld is not one that was left unticked.
        withheld = self._reader.forms[record.instrument].withheld
        boxes = tuple(f"{form.names[name]}___" for name in withheld if name in form.names)
        blanks = {name: "" for name in cells if name.startswith(boxes)}
        return form.name, cells | blanks | {f"{form.name}_complete": "0" if record.partial else "2"}


def write(reader: Reader, folder: Path) -> None:
    project = _Project(reader)
    (folder / "dictionary.csv").write_bytes(project.dictionary.csv())
    with csv_file(folder / "records.csv") as records:
        records.write(project.columns)
        for person in reader.people():
            for row in project.rows(person):
                records.write(map(row.get, project.columns))
    write_csv(folder / "changes.csv", [("instrument", "id", "change"), *dict.fromkeys(project.dictionary.findings)])
    write_wordings(reader, folder)
    forms = [f"{form.name} is {key}, version {number}" for (key, number), (form, _) in project.forms.items()]
    write_readme(reader, folder, *GUIDE, f"The forms: {'; '.join(forms)}.")


def _own(table: Table) -> list[Column]:
    return [each for each in table.columns if each.source or each.name not in _WITH_THE_PARTICIPANT]


def _is_extra(column: Column) -> bool:
    """Whether a response's column is not among the form's own fields."""
    return column.role == "fact" and column.name != column.source
