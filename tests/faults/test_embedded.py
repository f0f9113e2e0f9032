"""The embedded mode, killed without warning and then left with no room on its disk."""

import contextlib
import errno
import sqlite3
import subprocess
from functools import partial

import pytest

from tests.faults.trial import Trial
from tests.services import Installation, free_port, smtp_server, wait_until


@pytest.fixture
def disk(tmp_path):
    """A small file system of its own."""
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64m,mode=700", "tmpfs", folder]).returncode:
        pytest.skip("Filling a disk needs the right to mount a tmpfs.")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def _trial(folder, mail_url, **size):
    epro = Installation(folder, EPRO_BASE_URL="http://epro.example.org", EMAIL_URL=mail_url)
    connect = partial(sqlite3.connect, folder / "epro.sqlite3", timeout=60, isolation_level=None)
    return Trial(epro, connect, **size)


def test_nothing_acknowledged_is_lost_to_kill_9(tmp_path, capsys):
    mail_port = free_port()
    trial = _trial(tmp_path, f"smtp://127.0.0.1:{mail_port}", groups=3)
    with trial.epro.serve("--workers", 2) as server:  # each has a worker and a scheduler of its own
        trial.ports.append(server.port)
        trial.invite_without_mail(tmp_path)
        with smtp_server(mail_port) as mailbox:
            with trial.answering("killed at the start") as traffic, server.killed():
                wait_until(lambda: traffic.failures)
            for _ in range(2):
                with trial.answering("killed on submitting"):
                    _wait_for_a_submission(trial)
                    with server.killed():
                        pass
            figures = trial.check(mailbox.messages)
    assert trial.query("PRAGMA integrity_check") == [("ok",)]
    with capsys.disabled():
        print(figures)


def _wait_for_a_submission(trial):
    count = "SELECT COUNT(submitted_at) FROM responses_response"
    before = trial.query(count)
    wait_until(lambda: trial.query(count) != before)


def test_a_full_disk_gives_errors_and_never_a_false_saved_and_then_recovers(disk, capsys):
    with smtp_server() as mailbox:
        trial = _trial(disk, mailbox.url, groups=1, share=0.1)
        with trial.epro.serve() as server:
            trial.ports.append(server.port)
            wait_until(lambda: mailbox.messages)
            with trial.answering("disk full") as traffic, _filled(trial, disk):
                wait_until(lambda: len(traffic.failures) > 2 * len(trial.patients))
                assert set(traffic.failures) == {500}
                told = {each.code: dict(each.acknowledged) for each in trial.patients}
                stored = {code: answers for code, answers, _ in trial.responses()}
                assert all(answers.items() <= stored[code].items() for code, answers in told.items() if answers)
            figures = trial.check(mailbox.messages)
            assert server.process.poll() is None
    assert trial.query("PRAGMA integrity_check") == [("ok",)]
    with capsys.disabled():
        print(figures)


@contextlib.contextmanager
def _filled(trial, disk):
    trial.query("PRAGMA wal_checkpoint(TRUNCATE)")  # or SQLite would go on for a while in the room that it has
    with (disk / "ballast").open("wb", buffering=0) as ballast, pytest.raises(OSError, match=f"Errno {errno.ENOSPC}"):
        ballast.writelines([bytes(1 << 20)] * 100)
    yield
    (disk / "ballast").unlink()
