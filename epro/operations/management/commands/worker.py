from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from epro.jobs.registry import QUEUES
from epro.jobs.worker import run_worker
from epro.operations.management.base import RedisCommand


class Command(RedisCommand):
    help = "Run jobs: scoring and messages on the urgent queue, long work on the heavy one. Start as many as needed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queues", default=",".join(QUEUES), help="queues to work on (default: %(default)s)")
        parser.add_argument("--concurrency", type=int, default=2, help="jobs at a time (default: 2)")

    def handle(self, *, queues: str, concurrency: int, **_: Any) -> None:
        names = [name.strip() for name in queues.split(",")]
        for name in names:
            if name not in QUEUES:
                raise CommandError(f"There is no queue called '{name}'. The queues are {' and '.join(QUEUES)}.")
        if concurrency < 1:
            raise CommandError("--concurrency must be at least 1.")
        self.require_database()
        run_worker(queues=names, concurrency=concurrency)
