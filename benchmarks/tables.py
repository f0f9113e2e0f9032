"""`epro score` on a long table, and on a table of one row."""

import csv
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks.commands import EPRO, cost
from benchmarks.figures import Figure, alternate, medians
from instruments import library

ROWS = 100_000
UNANSWERED = 0.02
COPY = """
import csv, sys
with open(sys.argv[1], newline="") as source, open(1, "w", newline="") as copy:
    csv.writer(copy).writerows(csv.reader(source))
"""


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="epro-bench-") as folder:
        one, long, longer = (write_answers(Path(folder, f"{rows}.csv"), rows) for rows in (1, ROWS, 10 * ROWS))
        output = Path(folder, "output.csv")
        scored, copied = alternate(
            lambda: cost(*EPRO, "score", "tsqm", long, output=output),
            lambda: cost(sys.executable, "-c", COPY, long, output=output),
            rounds=5,
        )
        yield Figure(
            work=f"`epro score` on {ROWS:,} TSQM rows",
            against="`csv` reading and writing them",
            value=statistics.median(each.seconds for each in scored),
            baseline=statistics.median(each.seconds for each in copied),
            unit="s",
            at_most=15,
        )
        yield Figure(
            work=f"its peak memory on {10 * ROWS:,} rows",
            against=f"on {ROWS:,}",
            value=cost(*EPRO, "score", "tsqm", longer, output=output).megabytes,
            baseline=statistics.median(each.megabytes for each in scored),
            unit="MB",
            at_most=1.1,
            sound=output.read_bytes().count(b"\n") == 10 * ROWS + 1,
        )
        ours, django = medians(
            lambda: 1000 * cost(*EPRO, "score", "tsqm", one).seconds,
            lambda: 1000 * cost(sys.executable, "-c", "import django").seconds,
            rounds=7,
        )
        yield Figure(work="`epro score` on one row", against="`import django`", value=ours, baseline=django, unit="ms")


def write_answers(path: Path, rows: int) -> Path:
    """Writes a CSV file of TSQM answers.

    Every answer is drawn evenly and on its own, some left empty, so rows repeat far less than real ones do.
    """
    chance, items = Random(rows), library.load("tsqm").questions
    columns = []
    for item in items.values():
        weights = [(1 - UNANSWERED) / len(item.codes)] * len(item.codes)
        columns.append(chance.choices([*item.codes, ""], [*weights, UNANSWERED], k=rows))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["code", *items])
        writer.writerows(zip((f"P{number:07}" for number in range(rows)), *columns, strict=True))
    return path
