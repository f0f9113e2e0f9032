"""Celery workers and beat as threads of the web server's process, for an installation without Redis."""

import contextlib
import functools
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db import connection

import epro
from epro.celery import app
from epro.jobs import nudges, worker
from epro.jobs.beat import run_beat
from epro.jobs.models import Job
from epro.jobs.registry import HEAVY, QUEUES

WORKERS = 3  # one may be waiting on the heavy jobs' process, and one on a slow mail server

logger = logging.getLogger(__name__)


@contextlib.contextmanager
def embedded_worker(*, heavy_in_child: bool = True) -> Iterator[None]:
    """Run jobs in the background. On leaving, urgent jobs are finished, and a heavy one is left to be retried."""
    shift = _Shift(heavy_in_child)
    worker.on_nudge = shift.take_turn
    _start_celery()
    nudges.embedded_worker.set()
    beat = threading.Thread(target=run_beat, args=[shift.over], name="beat", daemon=True)
    beat.start()
    try:
        yield
    finally:
        nudges.embedded_worker.clear()
        shift.end()
        beat.join()


@functools.cache
def _start_celery() -> None:
    for number in range(WORKERS):
        celery = app.WorkController(hostname=f"embedded{number}", queues=QUEUES, pool="solo", **worker.SOLITARY)
        threading.Thread(target=celery.start, name=f"worker-{number}", daemon=True).start()


class _Shift:
    def __init__(self, heavy_in_child: bool) -> None:
        self.over = threading.Event()
        self._heavy_in_child = heavy_in_child
        self._turns = threading.Semaphore(WORKERS)
        self._one_child = threading.Lock()

    def take_turn(self, queue: str) -> None:
        if queue == HEAVY and self._heavy_in_child:
            self._run_heavy_jobs()
            return
        with self._turns, contextlib.closing(connection):
            if not self.over.is_set():
                worker.take_turn(queue)

    def end(self) -> None:
        self.over.set()
        for _ in range(WORKERS):
            self._turns.acquire()
        self._turns.release(WORKERS)

    def _run_heavy_jobs(self) -> None:
        if not self._one_child.acquire(blocking=False):
            return
        try:
            while not self.over.is_set() and Job.objects.claimable().filter(queue=HEAVY).exists():
                if status := _run_child():
                    logger.error("The process for heavy jobs ended with status %d", status)
                    return
        finally:
            connection.close()
            self._one_child.release()


def _run_child() -> int:
    search_path = filter(None, [str(Path(epro.__file__).parents[1]), os.environ.get("PYTHONPATH")])
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "epro.jobs.child"],
        env=os.environ | {"EPRO_DATA": str(settings.EPRO_DATA), "PYTHONPATH": os.pathsep.join(search_path)},
        stdin=subprocess.PIPE,  # the child stops when this closes, however this process ends
        start_new_session=True,
    ) as child:
        return child.wait()
