import json
import sqlite3
from contextlib import closing

import psycopg
import pytest

from epro.keys import LASTING
from epro.operations.backup import envelope
from tests.operations.processes.watching import inside, succeed
from tests.services import Installation, postgresql

ENCRYPTED = {"EPRO_BACKUP_PASSPHRASE": "a long passphrase"}


def refusal(epro, *arguments):
    result = epro.run(*arguments)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False), result.stderr
    return result.stderr


def test_from_embedded_to_postgresql_and_back_nothing_changes(tmp_path):
    first, last = Installation(tmp_path / "first", **ENCRYPTED), Installation(tmp_path / "last", **ENCRYPTED)
    succeed(first, "migrate")
    before = inside(first, "fill")
    succeed(first, "backup", tmp_path / "one")

    with postgresql() as database:
        grown = Installation(tmp_path / "grown", DATABASE_URL=database.url, **ENCRYPTED)
        (tmp_path / "cut").write_bytes((tmp_path / "one").read_bytes()[:-1])
        assert "damaged" in refusal(grown, "restore", tmp_path / "cut")
        with psycopg.connect(database.url) as connection:
            assert connection.execute("SELECT * FROM pg_tables WHERE schemaname = 'public'").fetchall() == []
        succeed(grown, "migrate")  # with keys of its own
        succeed(grown, "restore", tmp_path / "one")
        assert inside(grown, "look", before["link"])["next_job"] == 9001
        succeed(grown, "backup", tmp_path / "two")
        assert "already holds data" in refusal(grown, "restore", tmp_path / "one")

    succeed(last, "restore", tmp_path / "two")
    after = inside(last, "look", before["link"])
    added = {"audit.event": 1 + 1, "audit.detail": 1 + 1, "jobs.job": 1}  # two restores, and the look
    for table, rows in before["rows"].items():
        assert after["rows"][table][: len(rows)] == rows, table
        assert len(after["rows"][table]) == len(rows) + added.get(table, 0), table
    assert [0.30000000000000004, None] in after["rows"]["jobs.job"][0]
    assert (after["link"], after["holds"], after["unguarded"], after["next_job"]) == (200, 2, [], 9002)
    succeed(last, "audit", "verify")


@pytest.fixture
def early_backup(tmp_path):
    """Of a demo, from a release that had only the first table."""

    def write(migration="0001_initial", padding=0):
        manifest = {"made_at": "2020-01-02T03:04:05+00:00", "migrations": [["accounts", migration]], "synthetic": True}
        fields = ["id", "password", "last_login", "email", "name", "is_administrator", "is_active"]
        lines = [
            manifest | {"keys": {name: f"early-{name}" for name in LASTING}},
            {"table": "accounts.user", "fields": fields, "last_id": 7},
            [7, "!", None, "early@example.org", "Early", True, True],
            *([8 + each, "!" * 100_000, None, f"{each}@example.org", "", False, True] for each in range(padding)),
        ]
        with (tmp_path / "early").open("wb") as stream:
            envelope.write(stream, (json.dumps(line).encode() for line in lines), "")
        return tmp_path / "early"

    return write


def test_an_earlier_release_is_migrated_forward_and_a_demo_stays_one(tmp_path, early_backup):
    epro = Installation(tmp_path / "data")
    succeed(epro, "restore", early_backup())
    assert inside(epro, "users") == [[7, "Early", 0]]
    assert (tmp_path / "data" / "SYNTHETIC").exists()


def test_a_refused_restore_leaves_nothing(tmp_path, early_backup):
    folder = tmp_path / "data"
    epro, keyed = Installation(folder), Installation(folder, EPRO_LINK_KEY="another")
    assert "newer release" in refusal(epro, "restore", early_backup("9999_later"))
    keys = (folder / "keys.json").read_text()
    assert "environment's EPRO_LINK_KEY would break" in refusal(keyed, "restore", early_backup())
    assert "EPRO_LINK_KEY=early-EPRO_LINK_KEY\n" in succeed(keyed, "restore", early_backup(), "--show-keys")

    cut = early_backup(padding=25)  # several chunks, so that loading has begun
    cut.write_bytes(cut.read_bytes()[:-1])
    assert "damaged" in refusal(epro, "restore", cut)
    with closing(sqlite3.connect(folder / "epro.sqlite3")) as database:
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == []
    assert (folder / "keys.json").read_text() == keys
    assert not (folder / "SYNTHETIC").exists()
