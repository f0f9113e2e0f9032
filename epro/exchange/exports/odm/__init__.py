"""CDISC ODM 1.3.2: a snapshot with its metadata, data and audit records."""

import shutil
import uuid
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

from django.utils import timezone

from epro.exchange.exports.columns import as_text
from epro.exchange.exports.odm.clinical import Subject
from epro.exchange.exports.odm.history import History
from epro.exchange.exports.odm.markup import VERSION_OID, markup, opening
from epro.exchange.exports.odm.metadata import admin_element, study_element
from epro.exchange.exports.tables import Table, tables_of
from epro.responses.extracts.reader import Reader

# The place of a value in the file says these already.
_IMPLIED = ("code", "timepoint", "site", "occurrence", "skipped", "unanswered", "not_reached", "not_asked")


def write(reader: Reader, path: Path) -> None:
    now, history = timezone.now(), History(reader)
    *forms, participants, visits = tables_of(reader, boxes=True)
    tables = [*(_without(each, *_IMPLIED, "arm") for each in forms), participants, _without(visits, *_IMPLIED, "arm")]
    # The data are read first, as the users and wordings that the file lists before them come from them.
    with TemporaryFile("w+", encoding="utf-8", dir=path.parent) as data, path.open("w", encoding="utf-8") as file:
        first = now.date()
        for batch in reader.batches():
            history.read(batch)
            for person in batch:
                first = min(first, person.start_date)
                data.write(markup(Subject(person, tables, history).element))
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(
            opening(
                "ODM",
                xmlns="http://www.cdisc.org/ns/odm/v1.3",
                ODMVersion="1.3.2",
                FileType="Snapshot",
                FileOID=str(uuid.uuid4()),
                CreationDateTime=as_text(now),
                SourceSystem="epro",
            )
        )
        file.write(markup(study_element(reader, tables)))
        file.write(markup(admin_element(reader, history.users, as_text(first))))
        file.write(opening("ClinicalData", StudyOID=reader.study.key, MetaDataVersionOID=VERSION_OID))
        data.seek(0)
        shutil.copyfileobj(data, file)
        file.write("</ClinicalData>\n</ODM>\n")


def _without(table: Table, *names: str) -> Table:
    return replace(table, columns=[each for each in table.columns if each.source or each.name not in names])
