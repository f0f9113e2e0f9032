"""Never a short file, and never another's file overwritten."""

import io
import os
import signal
import tempfile
import zipfile

import pytest
from django.core.management import CommandError
from django.db import connections
from django.utils import timezone

from epro.exchange.exports import actions
from epro.exchange.exports.formats import FORMATS
from epro.jobs.files import store
from epro.jobs.models import Job
from epro.jobs.queue import run_due
from epro.responses.extracts import reader
from tests import cast
from tests.exchange.exports import awkward


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_a_folder_keeps_other_files_and_takes_the_same_export_again(odd, export, tmp_path):
    (tmp_path / "analysis.R").write_text("mine")
    export("odd", "csv", "--identifiers", to=tmp_path)
    export("odd", "csv", to=tmp_path)
    assert "Ada Secret" not in (tmp_path / "participants.csv").read_text()
    (tmp_path / "odd.csv").write_text("cleaned by hand")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(CommandError, match=r"already holds odd\.csv, which"):
        export("odd", "csv", to=tmp_path)
    for format_name in ("csv", "xlsx"):
        with pytest.raises(CommandError, match="Choose another path"):
            export("odd", format_name, to=tmp_path / "analysis.R")
    with pytest.raises(CommandError, match="Cannot write"):
        export("odd", "csv", to=tmp_path / "analysis.R" / "below")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert before["analysis.R"] == b"mine"
    assert "odd.csv" in zipfile.ZipFile(export("odd", "csv", to=tmp_path / "all.zip")).namelist()


@pytest.mark.parametrize("format_name", FORMATS)
def test_a_study_with_nobody_in_it_exports(db, export, format_name):
    cast.make_study("mtsm", live=False)
    assert export("mtsm", format_name).stat().st_size


def killed(work, module, name, *, call):
    """Runs `work` in a process of its own, which is killed on reaching the function for that time."""
    connections.close_all()
    if (pid := os.fork()) == 0:
        real, calls = getattr(module, name), iter(range(1, 10_000))

        def fatal(*arguments):
            if next(calls) == call:
                os.kill(os.getpid(), signal.SIGKILL)
            return real(*arguments)

        try:
            reader.PARTICIPANTS_AT_ONCE, store.CHUNK = 1, 500
            setattr(module, name, fatal)
            work()
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == -signal.SIGKILL
    Job.objects.filter(state=Job.State.RUNNING).update(lease_until=timezone.now())


def test_a_killed_worker_gives_every_row_or_a_visible_failure(transactional_db, signed_in, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    study = awkward.make_study()
    run_due()
    client = signed_in(cast.make_user("analyst", study, "analyst"))

    def order():
        return client.post("/studies/odd/export/", {"format": "csv", "identifiers": "on"}).url

    page = order()
    killed(run_due, store._Chunks, "write", call=3)
    assert (client.get(f"{page}download/").status_code, len(names(tmp_path))) == (409, 1)
    run_due()
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"{page}download/").getvalue()))
    assert all(f"\n{code},baseline".encode() in archive.read("odd.csv") for code in awkward.CODES)
    assert b"Ada Secret" not in archive.read("participants.csv")
    assert not names(tmp_path)

    page = order()
    for _ in range(actions.make_export.max_attempts):
        killed(run_due, reader.Reader, "_read", call=3)
    run_due()
    assert "The worker stopped before it had finished." in client.get(page).text
    assert client.get(f"{page}download/").status_code == 409
    actions.clear_abandoned_exports()
    assert not names(tmp_path)


def test_a_killed_command_leaves_nothing_at_its_path(transactional_db, export, tmp_path):
    awkward.make_study()
    killed(lambda: export("odd", "csv", to=tmp_path / "out"), reader.Reader, "_read", call=3)
    assert not (tmp_path / "out").exists()
    export("odd", "csv", to=tmp_path / "out")
    assert names(tmp_path) == {"out"}


@pytest.mark.parametrize(("role", "status"), [("analyst", 200), ("clinician", 403), ("outsider", 404)])
def test_who_may_open_the_page(staff, signed_in, role, status):
    assert signed_in(getattr(staff, role)).get("/studies/tsqm/export/").status_code == status
