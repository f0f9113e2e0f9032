"""Settings for real epro processes, with jobs and pages that let a test watch them from outside."""

import os
import time

from epro.jobs.registry import HEAVY, job, periodic
from epro.settings import *  # noqa: F403
from epro.settings import EPRO_DATA

ROOT_URLCONF = "tests.operations.processes.probe_urls"


def hold(*, name):
    """Say which process took the job, then wait for as long as the test's file is there."""
    (EPRO_DATA / f"{name}.draft").write_text(str(os.getpid()))
    (EPRO_DATA / f"{name}.draft").replace(EPRO_DATA / f"{name}.pid")
    while (EPRO_DATA / f"{name}.hold").exists():
        time.sleep(0.05)
    return os.getpid()


job("probe.urgent")(hold)
job("probe.heavy", queue=HEAVY)(hold)


@periodic("probe.direct", seconds=0.2, direct=True)
def direct():
    (EPRO_DATA / "direct").touch()


@job("probe.failing", max_attempts=1)
def failing(*, name):
    raise ValueError(name)
