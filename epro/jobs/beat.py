"""The clock: sweeps the queues for work that a nudge missed, and starts recurring work."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from celery import beat
from django.db import connection

from epro.celery import app
from epro.jobs.models import Job
from epro.jobs.nudges import nudge
from epro.jobs.queue import enqueue
from epro.jobs.registry import PERIODIC, QUEUES, Periodic

SWEEP_SECONDS = 5

logger = logging.getLogger(__name__)


def sweep() -> None:
    for queue in QUEUES:
        if Job.objects.claimable().filter(queue=queue).exists():
            nudge(queue)


def schedule(work: Periodic) -> None:
    """Queues one job for each period, however often the scheduler restarts, and no backlog while workers are away."""
    if not Job.objects.unfinished().filter(kind=work.handler.kind).exists():
        enqueue(work.handler, key=str(int(time.time() // work.seconds)))


class Scheduler(beat.Scheduler):
    """Runs each entry in a thread of this process, so that neither Redis nor a slow entry holds up the others."""

    producer: Any = None  # Celery's own would wait for the broker on every tick

    def __init__(self) -> None:
        super().__init__(app, max_interval=1, lazy=True)
        self.actions: dict[str, Callable[[], object]] = {}
        self.threads: dict[str, threading.Thread] = {}
        self.every(SWEEP_SECONDS, "jobs.sweep", sweep)
        for name, work in PERIODIC.items():
            if work.direct:
                self.every(work.seconds, name, work.handler)
            else:
                self.every(min(work.seconds, 60), name, partial(schedule, work))

    def every(self, seconds: float, name: str, action: Callable[[], object]) -> None:
        self.actions[name] = action
        self.add(name=name, task=name, schedule=seconds)

    def apply_entry(self, entry: beat.ScheduleEntry, producer: Any = None) -> None:
        name = str(entry.name)
        if name not in self.threads or not self.threads[name].is_alive():
            self.threads[name] = threading.Thread(target=self._perform, args=[name], name=name, daemon=True)
            self.threads[name].start()

    def _perform(self, name: str) -> None:
        try:
            self.actions[name]()
        except Exception:
            logger.exception("Recurring work %s failed", name)
        finally:
            connection.close()


def run_beat(stop: threading.Event) -> None:
    """Start everything once, then keep time until `stop` is set."""
    scheduler = Scheduler()
    for entry in scheduler.schedule.values():
        scheduler.apply_entry(entry)
    while not stop.wait(scheduler.tick()):
        pass
    for thread in scheduler.threads.values():
        thread.join()
