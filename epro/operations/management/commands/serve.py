from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import OperationalError

from epro.operations.server import serve


class Command(BaseCommand):
    help = "Bring the database up to date and serve epro. Without REDIS_URL, this also runs the worker and beat."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: 8000)")
        parser.add_argument(
            "--workers", type=int, default=1, help="web processes, up to one for each core (default: 1)"
        )

    def handle(self, *, host: str, port: int, workers: int, **_: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be 1 or more.")
        try:
            serve(host, port, workers=workers)
        except OperationalError as error:
            raise CommandError(f"Cannot use the database. Check DATABASE_URL and EPRO_DATA.\n{error}") from None
