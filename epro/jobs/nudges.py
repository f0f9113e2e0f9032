"""Waking a worker. A thread of its own talks to the broker, so no request ever waits for Redis."""

import contextlib
import functools
import logging
import os
import threading
from queue import Full, Queue

from django.conf import settings

logger = logging.getLogger(__name__)

# Without Redis, only a worker inside this very process can hear a nudge.
embedded_worker = threading.Event()

_IMPATIENT = {"max_retries": 0, "socket_timeout": 1, "socket_connect_timeout": 1}


def nudge(queue: str) -> None:
    """Say that a queue has work. The nudge may be dropped: the next sweep makes up for it."""
    if settings.REDIS_URL or embedded_worker.is_set():
        with contextlib.suppress(Full):
            _waiting(os.getpid()).put_nowait(queue)


@functools.cache
def _waiting(pid: int) -> Queue[str]:
    """The nudges not yet sent. Kept by process, since a thread does not survive a fork."""
    waiting: Queue[str] = Queue(maxsize=100)
    threading.Thread(target=_publish, args=(waiting,), name="nudges", daemon=True).start()
    return waiting


def _publish(waiting: Queue[str]) -> None:
    from epro.celery import WORK_TASK, app  # most commands never need Celery, which is slow to import

    broker, reachable = None, True
    while queue := waiting.get():
        try:
            broker = broker or app.connection_for_write(transport_options=_IMPATIENT)
            app.send_task(WORK_TASK, args=[queue], queue=queue, connection=broker, ignore_result=True)
            reachable = True
        except Exception:
            if reachable:
                logger.warning("Redis does not answer. Jobs are kept in the database, and will run when it is back.")
            broker, reachable = None, False
