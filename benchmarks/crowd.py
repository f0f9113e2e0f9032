"""Two hundred patients who take two seconds over each question, against eight, in both ways of running."""

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPException
from random import Random

from benchmarks import patient
from benchmarks.browser import Browser, Failure
from benchmarks.figures import Figure, alternate, p95
from benchmarks.stack import stack

MANY, FEW, PACE, SECONDS, ROUNDS = 200, 8, 2.0, 8, 3
NEWCOMERS, WEB_PROCESSES = 120, 2


def measure() -> Iterator[Figure]:
    yield from _figures(embedded=False)
    yield from _figures(embedded=True)


def _figures(*, embedded: bool) -> Iterator[Figure]:
    with stack(embedded=embedded) as site:
        site.call(patient.make_study)
        places, newcomers = site.call(patient.enrol_part_way, 2 * FEW + MANY), site.call(patient.enrol, NEWCOMERS)
        port = site.serve(WEB_PROCESSES).port
        if not embedded:
            site.start("worker", "--queues", "urgent")
            site.start("beat")
        seats = [Seat(port, place, newcomers) for place in places]
        first, few, many = seats[:FEW], seats[FEW : 2 * FEW], seats[2 * FEW :]
        _round(first, pace=0.05, seconds=2)  # each web process loads its templates
        _round(many, seconds=4)  # and starts its threads, which connect
        crowds = (partial(_round, crowd) for crowd in (many, many[: MANY // 2], few))
        rounds = alternate(*crowds, rounds=ROUNDS, warm_up=0)
    crowded, half, quiet = ([each for taken in results for each in taken] for results in rounds)
    errors, where = sum(seat.errors for seat in seats), "embedded" if embedded else "on PostgreSQL"
    figure = partial(Figure, against=f"{FEW} patients", baseline=p95(quiet), unit="ms")
    yield figure(
        work=f"{MANY} patients at two seconds a question, {where} (p95)",
        value=p95(crowded),
        at_most=3,
        note=f"{errors} errors in {len(crowded):,} requests",
        sound=not errors,
    )
    yield figure(work=f"{MANY // 2} patients, {where}", value=p95(half))


class Seat:
    """A place in the crowd, for one patient at a time. When they have finished, a newcomer opens their link."""

    def __init__(self, port: int, place: tuple[str, str], newcomers: list[str]) -> None:
        self.browser, self.chance, self.errors = Browser(port), Random(place[0]), 0
        self.answers = self._answering(*place, newcomers)

    def _answering(self, link: str, address: str, newcomers: list[str]) -> Iterator[None]:
        while True:
            yield from patient.answering(self.browser, link, address, self.chance)
            link = address = newcomers.pop()

    def sit(self, pace: float, end: float) -> list[float]:
        self.browser.milliseconds = []
        pause = self.chance.uniform(0, pace)
        with contextlib.closing(self.browser):
            while not self.errors and time.monotonic() + pause < end:
                time.sleep(pause)
                try:
                    next(self.answers)
                except (Failure, HTTPException, OSError):
                    self.errors += 1
                pause = pace * self.chance.uniform(0.75, 1.25)  # or they would keep in step
        return self.browser.milliseconds


def _round(seats: list[Seat], pace: float = PACE, seconds: float = SECONDS) -> list[float]:
    """Has every seat answer at once for `seconds`, and returns the time of every request."""
    end = time.monotonic() + seconds
    with ThreadPoolExecutor(len(seats)) as patients:
        return [each for times in patients.map(lambda seat: seat.sit(pace, end), seats) for each in times]
