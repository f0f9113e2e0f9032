import argparse
import contextlib
import importlib
import os
import platform
import sys
import tempfile
import time

from benchmarks import BENCHMARKS
from benchmarks.figures import Figure, table
from benchmarks.stack import set_up_django


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description="Print a table. Exits 1 if a target is missed.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)} (default: all)")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"There is no benchmark called '{unknown[0]}'. Choose from {', '.join(BENCHMARKS)}.")

    figures: list[Figure] = []
    with tempfile.TemporaryDirectory(prefix="epro-bench-") as folder, contextlib.redirect_stdout(sys.stderr):
        # Only so that benchmarks can import models. Their queries go through `Stack.call`.
        set_up_django({"EPRO_DATA": folder})
        for name in names:
            start = time.monotonic()
            figures += importlib.import_module(f"benchmarks.{name}").measure()
            print(f"{name} took {time.monotonic() - start:.0f} s")
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
    print(table(figures))
    return int(any(figure.met is False for figure in figures))


sys.exit(main())
