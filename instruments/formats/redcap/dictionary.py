"""The fields of a data dictionary, saved as a table, as JSON, or inside an instrument ZIP."""

import csv
import io
import json
import re
import zlib
from collections.abc import Sequence
from zipfile import BadZipFile, ZipFile

from instruments.formats.conversion import ConversionError, Finding
from instruments.formats.ranks import Rank
from instruments.formats.redcap.fields import HEADERS, Field, Project
from instruments.formats.redcap.repairs import doubled_quotes, one_encoding
from instruments.tables import Row, Table, TableError, open_table
from instruments.tables.problems import name_some

MAX_FIELDS = 50_000
MAX_UNZIPPED = 50_000_000

# The web page's headers, the API's, and those of older versions, as letters alone.
_HEADERS = {
    "name": "variable.*|fieldname",
    "form": "form(name)?|instrument(name)?",
    "section": "sectionheader",
    "type": "fieldtype",
    "label": "fieldlabel",
    "choices": "(select)?choices.*",
    "note": "fieldnotes?",
    "validation": "textvalidation(type.*)?",
    "min": "textvalidationmin",
    "max": "textvalidationmax",
    "identifier": "identifier",
    "branching": "branchinglogic.*",
    "required": "required(field)?",
    "alignment": "customalignment",
    "number": "questionnumber.*",
    "matrix": "matrixgroup(name)?",
    "ranking": "matrixranking",
    "annotation": "fieldannotations?",
}
_ATTACHED = re.compile(r"(?:^|[/\\])attachments[/\\](\w+)[/\\][^/\\.][^/\\]*$")
_EXPECTED = (*HEADERS, "field_name")
_NEEDED = ("name", "form", "type", "label")


def read_dictionary(content: bytes, encoding: str | None) -> Project:
    findings: list[Finding] = []
    attachments: dict[str, bytes] = {}
    if content.startswith(b"PK"):
        content = _unzipped(content, findings, attachments)
    project = _repaired_project(content, encoding, findings)
    project.attachments = attachments
    return project


def _repaired_project(content: bytes, encoding: str | None, findings: list[Finding]) -> Project:
    if not encoding:
        content = one_encoding(content, findings)
    try:
        return _project(content, encoding, list(findings))
    except TableError as error:
        if "quotation mark" in str(error) and (repaired := doubled_quotes(content, encoding, findings)):
            return _project(repaired, None, findings)
        raise


def read_json(content: bytes) -> Project:
    """Reads a dictionary in the API's other form: JSON, with an object for each field."""
    table = io.StringIO()
    try:
        fields = json.loads(content)
        writer = csv.DictWriter(table, list({key: None for field in fields for key in field}))
        writer.writeheader()
        writer.writerows(fields)
    except (ValueError, TypeError, AttributeError, RecursionError, csv.Error):
        raise ConversionError("It is not a well-formed JSON list of REDCap fields.") from None
    return _project(table.getvalue().encode(errors="replace"), None, [])


def _project(content: bytes, encoding: str | None, findings: list[Finding]) -> Project:
    project = Project([], findings)
    with open_table(io.BytesIO(content), expected=_EXPECTED, encoding=encoding, long_cells=True) as table:
        columns = _columns(table)
        for row in table.filled_rows():
            if len(project.fields) == MAX_FIELDS:
                raise ConversionError(f"It has more than {MAX_FIELDS:,} fields. Split it by form.")
            project.fields += _field(table, row, columns, project.findings)
    if others := [name for at, name in enumerate(table.columns) if name and at not in columns.values()]:
        table.warnings.append(f"These columns are not REDCap's, and were not read: {name_some(others)}.")
    project.findings += [Finding("", "", warning) for warning in table.warnings]
    project.fields = _without_na(project.fields)
    return project


def _unzipped(content: bytes, findings: list[Finding], attachments: dict[str, bytes]) -> bytes:
    """The dictionary in an instrument ZIP. A workbook is a ZIP too, and is left as it is."""
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if not re.search(r"^__MACOSX/|/$", name)]
            if {"[Content_Types].xml", "mimetype"}.intersection(names):
                return content
            tables = [name for name in names if name.lower().endswith(".csv")]
            found = [name for name in tables if re.search(r"(^|[/\\])instrument\.csv$", name.lower())] or tables
            if len(found) != 1:
                raise ConversionError(f"An instrument ZIP holds one instrument.csv, and this holds {len(found)}.")
            with archive.open(found[0]) as member:
                table = member.read(MAX_UNZIPPED + 1)
            room = MAX_UNZIPPED - len(table)
            for name in list(names):
                if (attached := _ATTACHED.search(name)) and archive.getinfo(name).file_size <= room:
                    attachments[attached[1]] = archive.read(name)
                    room -= len(attachments[attached[1]])
                    names.remove(name)
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError):
        raise ConversionError("This ZIP is damaged, or has a password.") from None
    if len(table) > MAX_UNZIPPED:
        raise ConversionError(f"Unzipped, its dictionary is larger than {MAX_UNZIPPED // 1_000_000} MB.")
    if others := [name for name in names if name != found[0] and not re.search(r"(?i)(origin|author)id\.txt", name)]:
        findings.append(
            Finding(
                "", "", f"Only the dictionary in the ZIP and its fields' pictures were read, not {name_some(others)}."
            )
        )
    return table


def _columns(table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    for position, heading in enumerate(table.columns):
        letters = re.sub("[^a-z]", "", heading.lower())
        if key := next((key for key, pattern in _HEADERS.items() if re.fullmatch(pattern, letters)), None):
            columns.setdefault(key, position)
    if columns.get("form") == 1:  # REDCap goes by position, so it accepts a first header that was typed over
        columns.setdefault("name", 0)
    if lacking := [HEADERS[Field._fields.index(key)] for key in _NEEDED if key not in columns]:
        if table.position("record_id") == 0 or any(name.endswith("_complete") for name in table.columns):
            raise ConversionError(
                "It holds records, not questions. Convert the project's data dictionary; `epro score` reads records."
            )
        raise ConversionError(
            f"It is not a questionnaire. As a REDCap dictionary, it lacks the columns {', '.join(lacking)}."
        )
    return columns


def _field(table: Table, row: Row, columns: dict[str, int], findings: list[Finding]) -> list[Field]:
    if len(row.cells) > len(table.columns):
        raise TableError("The row has more cells than the header. Quote any text that holds commas.", row=row.number)
    # REDCap accepts a row that stops after its last filled cell.
    field = Field(**{key: row.cells[at] for key, at in columns.items() if at < len(row.cells)})
    if not field.name or not field.form:
        findings.append(
            Finding("", field.name, Rank.ASKED.of(f"Row {row.number} is left out: it needs a field and a form name."))
        )
        return []
    return [field._replace(type=field.type.lower(), validation=field.validation.lower())]


def _without_na(fields: Sequence[Field]) -> list[Field]:
    """The fields without the NA that R writes for an empty cell, seen in columns where it could mean nothing else."""
    if not any("NA" in (field.branching, field.identifier, field.min) for field in fields):
        return list(fields)
    return [
        Field(field.name, field.form, *("" if cell in {"NA", "na"} else cell for cell in field[2:])) for field in fields
    ]
