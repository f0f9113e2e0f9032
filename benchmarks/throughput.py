"""Eight patients who never pause, against a bare Django view."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from random import Random

from benchmarks import bare, patient
from benchmarks.bare.urls import make_counters
from benchmarks.browser import Browser
from benchmarks.figures import Figure, medians
from benchmarks.stack import stack
from tests.services import wait_until

PATIENTS, WEB_PROCESSES, ROUNDS, BARE_REQUESTS = 8, 2, 3, 200


def measure() -> Iterator[Figure]:
    with stack() as site:
        site.call(patient.make_study)
        counters = site.call(make_counters, PATIENTS)
        epro, baseline = site.serve(WEB_PROCESSES), site.serve(WEB_PROCESSES, **bare.SETTINGS)
        site.start("worker", "--queues", "urgent")

        def patients() -> float:
            expected = site.call(patient.scored) + 2 * PATIENTS
            rate = _rate(epro.port, site.call(patient.enrol, PATIENTS), _answer)
            wait_until(lambda: site.call(patient.scored) == expected)
            return rate

        value, against = medians(patients, lambda: _rate(baseline.port, counters, _count), rounds=ROUNDS)
    yield Figure(
        work=f"{PATIENTS} patients complete TSQM and PTSS, in answers saved",
        against="a bare Django view, in requests",
        value=value,
        baseline=against,
        unit="a second",
        at_least=0.15,
    )


def _answer(browser: Browser, link: str, number: int) -> int:
    return patient.answer_all(browser, link, Random(number))


def _count(browser: Browser, address: str, number: int) -> int:
    for _ in range(BARE_REQUESTS):
        browser.get(address)
    return BARE_REQUESTS


def _rate(port: int, addresses: Sequence[str], visit: Callable[[Browser, str, int], int]) -> float:
    def client(number: int) -> int:
        with contextlib.closing(Browser(port)) as browser:
            return visit(browser, addresses[number], number)

    start = time.perf_counter()
    with ThreadPoolExecutor(len(addresses)) as clients:
        done = sum(clients.map(client, range(len(addresses))))
    return done / (time.perf_counter() - start)
