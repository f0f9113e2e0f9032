"""A command's time by the clock, from its start to its exit, and the most memory that it used."""

import subprocess
import sys
from collections.abc import Mapping
from typing import NamedTuple

from tests.services import ROOT

EPRO = (sys.executable, ROOT / "manage.py")
# A child's peak memory starts at its parent's, so the parent has to be a small process, not this one.
_PARENT = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], "wb"), check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(*command: object, output: object = "/dev/null", environment: Mapping[str, str] | None = None) -> Cost:
    arguments = [sys.executable, "-c", _PARENT, str(output), *map(str, command)]
    seconds, peak = subprocess.run(arguments, env=environment, stdout=subprocess.PIPE, check=True).stdout.split()
    return Cost(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6)
