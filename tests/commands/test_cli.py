import os
import re

import pytest
from django.core.exceptions import PermissionDenied

from epro.cli import main
from epro.errors import Refused

TABLE = "who,q1,q2,q3\nZoë 李,7,7,7\n"


def test_help_and_version_make_no_data_folder(epro, tmp_path):
    assert epro().out == epro("--help").out
    assert re.search(r"\n  score +Score a table of answers, with no database\.\n", epro().out)
    assert "--missing" in epro("help", "score").out
    assert re.fullmatch(r"epro \d+\.\d+\.\d+\n", epro("--version").out)
    assert not (tmp_path / "home").exists()


def test_scoring_needs_neither_django_nor_a_data_folder_and_prints_utf8(epro, tmp_path):
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = epro("score", "tsqm", "-", feed=TABLE, PYTHONPROFILEIMPORTTIME="1", **ascii_locale)
    assert done.rows[0]["who"] == "Zoë 李"
    assert "instruments.scoring" in done.err
    assert "django" not in done.err
    assert not (tmp_path / "home").exists()


def test_a_closed_pipe_ends_quietly(epro):
    reading, writing = os.pipe()
    os.close(reading)
    done = epro("score", "tsqm", "-", feed=TABLE, stdout=writing)
    os.close(writing)
    assert done.status == 141
    assert all(line.startswith("epro: warning") for line in done.err.splitlines())


def test_the_demo_has_a_folder_of_its_own(epro, tmp_path):
    epro("demo", "--help")
    assert [keys.parent.name for keys in (tmp_path / "home").rglob("keys.json")] == ["epro-demo"]


@pytest.mark.parametrize(
    ("arguments", "environment", "message"),
    [
        (["scroe"], {}, "There is no command 'scroe'. Did you mean score?"),
        (["clearsessions"], {}, "The database is not set up"),
        (["check"], {"EPRO_DATA": f"{__file__}/data"}, "test_cli.py/data: Not a directory"),
        (["check"], {"DATABASE_URL": "//epro:secret@localhost/epro"}, "DATABASE_URL"),
        (["check"], {"DATABASE_URL": "postgres://epro:secret@localhost:port/epro"}, "setting"),
    ],
)
def test_a_failure_is_one_plain_line(epro, arguments, environment, message):
    done = epro(*arguments, **environment)
    assert done.status == 1
    assert message in done.err
    assert "secret" not in done.err
    assert len(done.err.splitlines()) == 1


def test_a_database_that_is_not_there_is_one_plain_line(epro, tmp_path):
    done = epro("clearsessions", DATABASE_URL=f"postgres:///epro?host={tmp_path}")
    assert done.status == 1
    assert done.err.startswith("epro: The database cannot be used")
    assert len(done.err.splitlines()) == 1


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (Refused("The study is closed."), "epro: The study is closed.\n"),
        (PermissionDenied(), "epro: That is not permitted.\n"),
        (KeyError("q1"), "epro: Unexpected KeyError: 'q1' (--traceback shows where it arose).\n"),
    ],
)
def test_what_a_command_raises_becomes_a_message(monkeypatch, capsys, error, message):
    def fail(_options):
        raise error

    monkeypatch.setattr("epro.commands.score.run", fail)
    with pytest.raises(SystemExit, match="1"):
        main(["score", "tsqm", "answers.csv"])
    assert capsys.readouterr().err == message
