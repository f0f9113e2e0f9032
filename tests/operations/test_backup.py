import io
import stat

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.jobs.queue import run_due
from epro.operations.backup import envelope, saving, tables
from epro.operations.backup.contents import Backup
from tests import cast

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _cheap_encryption(monkeypatch):
    monkeypatch.setattr(envelope, "COST", 4)
    monkeypatch.delenv("EPRO_BACKUP_PASSPHRASE", raising=False)


def rows_in(content):
    return {heading["table"]: list(rows) for heading, rows in Backup(io.BytesIO(content)).tables()}


def test_a_patient_answers_in_the_middle_of_a_backup_which_shows_none_of_it(participant, tmp_path, monkeypatch):
    events, read_rows = Event.objects.count(), tables.read_rows

    def read_while_answering(table, source):
        for row in read_rows(table, source):
            if not participant.responses.exists():
                cast.complete(participant, "tsqm", cast.TSQM_MIXED)
            yield row

    monkeypatch.setattr(tables, "read_rows", read_while_answering)
    saving.back_up(actor=CONSOLE, path=tmp_path / "backup")

    saved = rows_in((tmp_path / "backup").read_bytes())
    assert participant.responses.get().scored_at
    assert saved["responses.response"] == saved["responses.score"] == []
    assert len(saved["audit.event"]) == len(saved["audit.detail"]) == events
    assert stat.S_IMODE((tmp_path / "backup").stat().st_mode) == 0o600
    assert Event.objects.last().action == "backup.made"


def test_nothing_saved_refers_to_what_is_left_out():
    saved = set(filter(tables.is_saved, apps.get_models(include_auto_created=True)))
    assert {field.related_model for table in saved for field in table._meta.fields if field.is_relation} <= saved


def test_a_refused_backup_leaves_what_was_there(settings, tmp_path, monkeypatch):
    earlier, other = tmp_path / "backup", tmp_path / "keys.json"
    earlier.write_bytes(envelope.MAGIC)
    other.write_text("{}")
    with pytest.raises(Refused, match="not an epro backup"):
        saving.back_up(actor=CONSOLE, path=other)
    with pytest.raises(Refused, match="no folder"):
        saving.back_up(actor=CONSOLE, path=tmp_path / "missing" / "backup")
    with pytest.raises(PermissionDenied):
        saving.back_up(actor=cast.make_user("outsider").actor, path=earlier)
    settings.EPRO_PRODUCTION = True
    with pytest.raises(Refused, match="must be encrypted"):
        saving.back_up(actor=CONSOLE, path=earlier)
    monkeypatch.setenv("EPRO_BACKUP_PASSPHRASE", "short")
    with pytest.raises(Refused, match="at least 12"):
        saving.back_up(actor=CONSOLE, path=earlier)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {earlier: envelope.MAGIC, other: b"{}"}


def test_the_browser_gets_only_an_encrypted_backup(participant, staff, signed_in, monkeypatch):
    client = signed_in(staff.administrator)
    assert "only if it is encrypted" in client.post("/status/backup/", follow=True).text

    monkeypatch.setenv("EPRO_BACKUP_PASSPHRASE", "a long passphrase")
    assert "is being made" in client.post("/status/backup/", follow=True).text
    assert "no backup ready" in client.post("/status/backup/download/", follow=True).text
    run_due()
    assert signed_in(staff.coordinator).post("/status/backup/download/").status_code == 403
    download = client.post("/status/backup/download/", headers={"Accept-Encoding": "gzip"})
    content = b"".join(download.streaming_content)

    assert int(download["Content-Length"]) == len(content)
    assert Backup(io.BytesIO(content)).encrypted
    assert "Test Patient" in rows_in(content)["studies.contact"][0]
    assert Event.objects.filter(action="backup.downloaded").get().actor == "administrator@example.org"
    assert "The last was made less than a minute ago" in client.get("/status/").text
