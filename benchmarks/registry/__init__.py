"""A study of 100,000 participants against one of 10,000, on each database."""

import csv
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial

from benchmarks.browser import Browser, Failure, session_cookie
from benchmarks.commands import EPRO, Cost, cost
from benchmarks.figures import Figure, alternate, medians, milliseconds
from benchmarks.registry import probes
from benchmarks.registry.cohort import KEY
from benchmarks.registry.copies import make_registry
from benchmarks.stack import Stack, stack

LARGE, SMALL = SIZES = (100_000, 10_000)
ROUNDS = 11
EXPORT_MEGABYTES = 300


def measure() -> Iterator[Figure]:
    with ExitStack() as running:
        pairs = {
            database: [running.enter_context(stack(embedded=database == "SQLite")) for _ in SIZES]
            for database in ("PostgreSQL", "SQLite")
        }
        with ThreadPoolExecutor(4) as pool:
            sized = [each for pair in pairs.values() for each in zip(pair, SIZES, strict=True)]
            for building in [pool.submit(each.call, make_registry, size) for each, size in sized]:
                building.result()
        for database, pair in pairs.items():
            yield _scheduler(database, pair)
            yield from _pages(database, pair)
        yield _export(pairs["PostgreSQL"])


def _scheduler(database: str, pair: list[Stack]) -> Figure:
    large, small = medians(*(partial(each.call, milliseconds, probes.scheduler_pass) for each in pair), rounds=ROUNDS)
    return Figure(
        work=f"{database}, {LARGE:,} participants, a scheduler pass",
        against=f"{SMALL:,}",
        value=large,
        baseline=small,
        unit="ms",
        at_most=1.5,
        note=f"the database holds {pair[0].call(probes.database_bytes) / LARGE / 1000:.1f} kB a participant",
    )


def _pages(database: str, pair: list[Stack]) -> Iterator[Figure]:
    pages = [each.call(probes.pages) for each in pair]
    with ExitStack() as running:
        browsers = []
        for each in pair:
            server = running.enter_context(each.installation().serve("--workers", 1))
            browser = Browser(server.port, each.call(session_cookie, probes.STAFF))
            browsers.append(running.enter_context(closing(browser)))
        for title in pages[0]:
            turns = (partial(_open, browser, *own[title]) for browser, own in zip(browsers, pages, strict=True))
            large, small = medians(*turns, rounds=ROUNDS)
            queries = [each.call(probes.queries_for, own[title][0]) for each, own in zip(pair, pages, strict=True)]
            yield Figure(
                work=f"{database}, {LARGE:,} participants, {title}",
                against=f"{SMALL:,}",
                value=large,
                baseline=small,
                unit="ms",
                at_most=1.5,
                note=f"{queries[0]} queries against {queries[1]}",
                sound=queries[0] == queries[1],
            )
        for title, page in probes.TOTALS.items():
            large, small = medians(*(partial(_open, browser, *page) for browser in browsers), rounds=3, warm_up=0)
            work = f"{database}, {LARGE:,} participants, {title}"
            yield Figure(work=work, against=f"{SMALL:,}", value=large, baseline=small, unit="ms")


def _open(browser: Browser, path: str, expected: str) -> float:
    if expected not in browser.get(path).decode():
        raise Failure(f"{path} does not say '{expected}'")
    return browser.milliseconds[-1]


def _export(pair: list[Stack]) -> Figure:
    large, small = alternate(*map(partial, (_exported, _exported), pair, SIZES), rounds=2, warm_up=0)
    peak = max(each.megabytes for each in large)
    return Figure(
        work=f"CSV export of {LARGE:,} responses",
        against=f"{SMALL:,}",
        value=statistics.median(each.seconds for each in large),
        baseline=statistics.median(each.seconds for each in small),
        unit="s",
        at_most=12,
        note=f"{peak:.0f} MB at most, of {EXPORT_MEGABYTES} allowed",
        sound=peak <= EXPORT_MEGABYTES,
    )


def _exported(registry: Stack, responses: int) -> Cost:
    folder = registry.folder / "export"
    spent = cost(*EPRO, "export", KEY, "--format", "csv", "-o", folder, environment=registry.installation().environment)
    with (folder / "tsqm.csv").open(newline="", encoding="utf-8-sig") as file:
        if (rows := sum(1 for _ in csv.DictReader(file))) != responses:
            raise Failure(f"The export has {rows} responses, not {responses}")
    return spent
