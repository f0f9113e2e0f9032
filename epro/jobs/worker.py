"""What a Celery worker does when it is nudged."""

import logging
import os
import time
from collections.abc import Callable, Sequence
from typing import Any

from celery.signals import setup_logging
from django.db import close_old_connections, connections

from epro.celery import WORK_TASK, app
from epro.jobs.nudges import nudge
from epro.jobs.queue import work_through
from epro.jobs.registry import HEAVY

TURN_SECONDS = 1
# Workers coordinate through the database, so they have nothing to tell each other.
SOLITARY: dict[str, Any] = {"without_gossip": True, "without_heartbeat": True, "without_mingle": True, "quiet": True}

logger = logging.getLogger(__name__)


def take_turn(queue: str) -> None:
    """Run a queue's due jobs for a moment, then step back so that the other queue, or a shutdown, gets its turn."""
    close_old_connections()
    end = time.monotonic() + TURN_SECONDS
    for _ in work_through(queue):
        if time.monotonic() > end:
            nudge(queue)
            return


# The embedded worker puts its own function here.
on_nudge: Callable[[str], None] = take_turn


@app.task(name=WORK_TASK)
def work(queue: str) -> None:
    try:
        on_nudge(queue)
    except Exception:
        logger.exception("Could not work on the %s queue; the next sweep tries again", queue)


@setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """Keeps our logging, which Celery leaves alone if anything listens to this signal."""


def run_worker(*, queues: Sequence[str], concurrency: int) -> None:
    """Work until told to stop, in processes of its own."""
    if set(queues) == {HEAVY} and hasattr(os, "nice"):
        os.nice(10)  # on a shared machine, pages and scoring get the processor first
    connections.close_all()  # a connection must not be shared across the fork
    app.Worker(queues=list(queues), concurrency=concurrency, **SOLITARY).start()
