"""The formats there are. A writer is imported only when it is used, as some need heavy libraries."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from epro.responses.extracts.reader import Reader


class Format(NamedTuple):
    """An export format. `writer` is a module here with `write(reader, path)`. With no `suffix`, `path` is a folder."""

    title: str
    description: str
    writer: str
    suffix: str = ""
    content_type: str = "application/zip"

    def write(self, reader: Reader, path: Path) -> None:
        import_module(f"{__package__}.{self.writer}").write(reader, path)


FORMATS = {
    "csv": Format("CSV", "A table for each questionnaire, a codebook, and a script that loads them in R.", "delimited"),
    "xlsx": Format(
        "Excel",
        "One workbook, with a sheet for each questionnaire.",
        "workbook",
        ".xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
    "spss": Format("SPSS", "A file for each questionnaire, with labels and missing codes.", "spss"),
    "stata": Format("Stata", "A file for each questionnaire, with labels and missing codes.", "stata"),
    "sdtm": Format("CDISC SDTM", "The QS and DM domains, as SAS transport files with a define.xml.", "sdtm"),
    "odm": Format("CDISC ODM", "Metadata, data and audit records, in ODM 1.3.2.", "odm", ".xml", "application/xml"),
    "redcap": Format("REDCap", "A data dictionary and records, to load into a new project.", "redcap"),
    "fhir": Format(
        "FHIR", "An R4 Bundle of questionnaires, responses and scores.", "fhir", ".json", "application/fhir+json"
    ),
    "fhir-transaction": Format(
        "FHIR transaction",
        "The same resources, as a Bundle that a FHIR server loads or updates in one request.",
        "fhir_transaction",
        ".json",
        "application/fhir+json",
    ),
}
