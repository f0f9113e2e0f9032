import signal
import threading
from typing import Any

from epro.jobs.beat import run_beat
from epro.operations.management.base import RedisCommand


class Command(RedisCommand):
    help = "Keep time for the workers: start recurring work, and sweep up jobs that were missed. Start one."

    def handle(self, **_: Any) -> None:
        self.require_database()
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        run_beat(stop)
