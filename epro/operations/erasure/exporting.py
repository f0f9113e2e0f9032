"""A participant's whole record, as a ZIP file of a PDF to read and the same in JSON."""

import json
import zipfile
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.utils import timezone
from django.utils.text import capfirst, slugify

from epro.audit.trail import Entry, record
from epro.documents.pdf import PrintingUnavailable, render_pdf
from epro.errors import Refused
from epro.jobs.files.models import JobFile
from epro.jobs.files.store import writing
from epro.jobs.registry import HEAVY, job
from epro.operations.erasure.record import whole_record
from epro.operations.trail.lines import written
from epro.reports.files.orders import order_file, ordered
from epro.studies.models import Participant
from epro.studies.staff.access import Access, Permission
from epro.web.dates import shown_date

TABLES = ("consent", "visits", "measures", "messages", "letters", "calls", "alerts", "attempts", "notes")
CODED = frozenset({"status", "state", "method", "kind", "outcome"})


@transaction.atomic
def order_record(*, access: Access, participant: Participant) -> JobFile:
    access.require(Permission.COORDINATE, participant.site_id)
    record(access.actor, Entry("record.exported", participant, participant))
    return order_file(
        export_record,
        access=access,
        title=f"Whole record of {participant.code}",
        name=f"record-{slugify(participant.code) or participant.pk}.zip",
        content_type="application/zip",
        participant_id=participant.pk,
    )


@job("records.export", queue=HEAVY, max_attempts=3)
def export_record(*, file_id: int, participant_id: int) -> None:
    file, access = ordered(file_id)
    participant = access.with_tests.participant(participant_id, even_in_error=True)
    data = whole_record(access, participant)
    try:
        pdf = _pdf(data, participant)
    except PrintingUnavailable as problem:
        raise Refused(str(problem)) from None
    with writing(file) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("record.pdf", pdf)
        archive.writestr("record.json", json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2))


def _pdf(data: dict[str, Any], participant: Participant) -> bytes:
    zone = participant.zone
    labels = dict(participant.study.attributes.values_list("key", "label"))
    attributes = {labels.get(key, key): value for key, value in data["attributes"].items()}
    context = {
        "record": data,
        "details": [each for each in [*_cells(data["details"], zone), *attributes.items()] if each[1]],
        "tables": [(capfirst(name), [_cells(row, zone) for row in data[name]]) for name in TABLES],
    }
    with timezone.override(zone):
        return render_pdf(
            "operations/erasure/record.html",
            context,
            identification=f"{participant.code} · {participant.study.name[:100]}",
            made_at=timezone.localtime(),
            synthetic=participant.study.synthetic,
            test=participant.is_test,
        )


def _cells(row: dict[str, Any], zone: ZoneInfo) -> list[tuple[str, str]]:
    def words(name: str, value: Any) -> str:
        if isinstance(value, datetime):
            return f"{value.astimezone(zone):%d %b %Y, %H:%M}".lstrip("0")
        if isinstance(value, date):
            return shown_date(value)
        return value.replace("_", " ").capitalize() if name in CODED else written(value)

    return [(name.replace("_", " ").capitalize(), words(name, value)) for name, value in row.items()]
