import csv
import io
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from epro.cli import main

MANAGE = Path(__file__).parents[2] / "manage.py"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def score(tmp_path, capsys):
    """Runs `epro score` on a path, or on a file with the given content."""

    def run(instrument, table, *options):
        if isinstance(table, str):
            (tmp_path / "answers.csv").write_text(table, encoding="utf-8")
            table = tmp_path / "answers.csv"
        status = 0
        try:
            main(["score", str(instrument), str(table), *options])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def epro(tmp_path):
    """Runs `epro` in a process of its own, whose home folder is empty."""

    def run(*arguments, stdout=subprocess.PIPE, feed="", **environment):
        base = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "home")}
        done = subprocess.run(
            [sys.executable, MANAGE, *arguments],
            env=base | environment,
            input=feed,
            stdout=stdout,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        return Outcome(done.returncode, done.stdout, done.stderr)

    return run
