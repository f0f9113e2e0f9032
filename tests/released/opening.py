"""These helpers open what a release stored, each in a process of its own with the clock set back to the release's."""

import contextlib
import gc
import json
import multiprocessing
import os
import signal
import tarfile
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

import time_machine
from django.db import connection, transaction

from epro import cli
from tests.services import Installation

FIXTURES = Path(__file__).parent / "4a7d79c"
EXPECTED = json.loads((FIXTURES / "expected.json").read_text(encoding="utf-8"))
MADE_AT = datetime.fromisoformat(EXPECTED["made_at"])
# Both fall after the last stored event, and before the tablet's loan lapses.
OPENED_AT, USED_AT = MADE_AT + timedelta(minutes=3), MADE_AT + timedelta(minutes=10)


@contextlib.contextmanager
def migrated_folder():
    """This gives `run(function, *arguments)`, which calls a function in a migrated copy of the data folder.

    The function must be at the top level of a module, and return plain values. What it changes is rolled back.
    """
    with tempfile.TemporaryDirectory(prefix="epro-released-") as folder:
        with tarfile.open(FIXTURES / "data.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        with _opened(folder, ["migrate"]) as run:
            yield run


@contextlib.contextmanager
def restored_backup(name, **settings):
    """This gives the same `run` as `migrated_folder`, in a new installation that has restored the backup."""
    with (
        tempfile.TemporaryDirectory(prefix="epro-released-") as folder,
        _opened(folder, ["restore", str(FIXTURES / name)], **settings) as run,
    ):
        yield run


@contextlib.contextmanager
def _opened(folder, command, **settings):
    environment = Installation(folder, EPRO_ALLOWED_HOSTS="testserver", **settings).environment
    # A forked process would keep the suite's own settings and database.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        process.submit(_start, environment, command).result()
        yield lambda function, *arguments: process.submit(_call, function, arguments).result()


def _start(environment, command):
    os.environ.clear()
    os.environ.update(environment)
    with _time_limit(), time_machine.travel(OPENED_AT):
        cli.main([*command, "--traceback"])
    gc.freeze()  # or the process spends seconds collecting as it ends


def _call(function, arguments):
    with _time_limit(), time_machine.travel(USED_AT), transaction.atomic():
        result = function(*arguments)
        connection.check_constraints()  # as a commit would
        transaction.set_rollback(True)
    return result


@contextlib.contextmanager
def _time_limit(seconds=180):
    """The limit only ends a hung test: it is no measure of speed."""

    def give_up(*_):
        raise TimeoutError(f"Still running after {seconds} seconds")

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
