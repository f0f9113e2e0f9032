"""A throwaway installation on loopback ports, set up as for real use."""

import contextlib
import io
import multiprocessing
import os
import secrets
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import ParamSpec, TypeVar

import django
from django.core.management import call_command

from epro.keys import NAMES
from tests.services import Installation, Service, postgresql, redis_server

P = ParamSpec("P")
T = TypeVar("T")


class Stack:
    """An installation with a migrated database. Servers and workers that it starts stop with it."""

    def __init__(self, folder: Path, settings: Mapping[str, str], running: contextlib.ExitStack) -> None:
        self.folder, self.settings, self._running = folder, {"EPRO_DATA": str(folder), **settings}, running
        spawn = multiprocessing.get_context("spawn")
        self._inside = running.enter_context(ProcessPoolExecutor(1, spawn, set_up_django, (self.settings,)))
        self.call(call_command, "migrate", verbosity=0)

    def call(self, function: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> T:
        """Runs a module's function in a lasting process that has this installation's settings and database."""
        return self._inside.submit(function, *arguments, **options).result(timeout=600)

    def installation(self, **settings: str) -> Installation:
        """The stack as an `Installation`, whose `run` runs an `epro` command."""
        return Installation(self.folder, **(self.settings | settings))

    def serve(self, workers: int = 1, **settings: str) -> Service:
        server: Service = self.keep(self.installation(**settings).serve("--workers", workers))
        return server

    def start(self, *arguments: str, **settings: str) -> Service:
        process: Service = self.keep(self.installation(**settings).start(*arguments))
        return process

    def keep(self, service: AbstractContextManager[T]) -> T:
        return self._running.enter_context(service)


@contextlib.contextmanager
def stack(*, embedded: bool = False, **settings: str) -> Iterator[Stack]:
    """A stack with production's settings, Redis and a PostgreSQL that waits for the disk; or else with SQLite alone."""
    with contextlib.ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory(prefix="epro-bench-")))
        # Each service prints its log as it stops, which is a line for every request.
        running.enter_context(contextlib.redirect_stdout(io.StringIO()))
        usual = {name: secrets.token_hex(32) for name in NAMES} | {"EPRO_REQUIRE_TWO_FACTOR": "false"}
        if not embedded:
            usual["DATABASE_URL"] = running.enter_context(postgresql(durable=True)).url
            usual["REDIS_URL"] = running.enter_context(redis_server()).url
            usual["EPRO_BASE_URL"] = "https://localhost"
        yield Stack(folder, usual | settings, running)


def set_up_django(settings: Mapping[str, str]) -> None:
    """Sets Django up with these settings alone, so a benchmark can never reach the shell's database or mail server."""
    environment = Installation(settings["EPRO_DATA"], **settings).environment
    os.environ.clear()
    os.environ.update({"DJANGO_SETTINGS_MODULE": "epro.settings"} | environment)
    django.setup()
