"""Commands under caps on memory and processor time. A limit that is enforced too late meets a cap first."""

import resource
import subprocess
import sys
from functools import partial

from tests.services import ROOT


def confine(megabytes, seconds):
    resource.setrlimit(resource.RLIMIT_AS, (megabytes * 10**6,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)


def score(folder, *, definition=None, table=b"q1\n1\n", seconds=10):
    """`definition` is a file's text. `table` is a file's bytes, or its size."""
    with (folder / "table").open("wb") as file:
        file.truncate(table) if isinstance(table, int) else file.write(table)
    (folder / "own.yaml").write_text(definition or "")
    command = [sys.executable, ROOT / "manage.py", "score", folder / "own.yaml" if definition else "tsqm", file.name]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=partial(confine, 1000, seconds))


def refusal(result):
    assert (result.returncode, result.stdout) == (1, "")
    assert "Unexpected" not in result.stderr
    assert len(result.stderr) < 1000
    return result.stderr
