"""Schemathesis makes requests from the OpenAPI description, and checks the replies against it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.servers.basehttp import WSGIRequestHandler

from epro.jobs.queue import run_due
from tests import cast
from tests.exchange.api.clients import Program

# Set it to some hundreds for a longer search.
EXAMPLES = os.environ.get("EPRO_API_EXAMPLES", "")


@pytest.mark.django_db(transaction=True, reset_sequences=True)
def test_schemathesis_finds_nothing(live_server, tmp_path, monkeypatch):
    monkeypatch.setattr(WSGIRequestHandler, "disable_nagle_algorithm", True)  # or each request waits 40 ms
    study = cast.make_study()
    program = Program(cast.make_staff(study).coordinator, study)
    waiting = cast.make_participant(study)
    cast.complete(cast.make_participant(study), "tsqm", cast.TSQM_MIXED)
    program.post("/exports", {"format": "csv"})
    run_due()
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "--config-file",
        Path(__file__).with_name("schemathesis.toml"),
    ]
    command += ["run", f"{live_server.url}/api/v1/openapi.json", "--checks=all", "--generation-database=none"]
    command += ["--header", f"Authorization: Bearer {program.secret}", f"--max-examples={EXAMPLES or 5}"]
    command += [] if EXAMPLES else ["--phases=examples,coverage,fuzzing", "--no-shrink"]
    run = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"NO_PROXY": "localhost"}, capture_output=True, text=True
    )
    print(run.stdout)  # -rP shows it
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Tested: 21" in run.stdout
    # The description's own examples work, so the search got as far as storing things.
    assert study.participants.filter(code="P-001").exists()
    assert waiting.responses.exists()
