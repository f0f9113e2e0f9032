"""Throwaway PostgreSQL, Redis, SMTP and epro processes on free loopback ports. Each is a context manager."""

import contextlib
import email
import email.policy
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from aiosmtpd.controller import Controller

ROOT = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"


def free_port():
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


def listening(port):
    with socket.socket() as client:
        return client.connect_ex((HOST, port)) == 0


def wait_until(condition, seconds=90):
    """The condition's first true value. The limit only ends a hung test: it is no measure of speed."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > end:
            raise TimeoutError(f"Still waiting for {condition} after {seconds} seconds")
        time.sleep(0.05)
    return value


@dataclass
class Service:
    process: subprocess.Popen
    log: Path
    port: int = 0
    url: str = ""
    launch: Callable[[], subprocess.Popen] | None = None

    @property
    def output(self):
        return self.log.read_text()

    def wait_until(self, condition):
        wait_until(lambda: condition() or self.process.poll() is not None)
        assert self.process.poll() is None, self.output

    @contextlib.contextmanager
    def killed(self, how=signal.SIGKILL):
        """With all its processes. On leaving, it is started again."""
        os.killpg(self.process.pid, how)
        self.process.wait()
        wait_until(lambda: not (self.port and listening(self.port)))
        yield
        self.process = self.launch()
        self.wait_until(lambda: not self.port or listening(self.port))

    @contextlib.contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


# Under nohup, children would inherit an ignored SIGHUP. A handler, unlike that, is not inherited.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)


@contextlib.contextmanager
def started(command, *, port=0, url="", stop=signal.SIGTERM, **options):
    with tempfile.NamedTemporaryFile(prefix="epro-log-") as log:
        streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        launch = partial(subprocess.Popen, list(map(str, command)), start_new_session=True, **streams, **options)
        service = Service(launch(), Path(log.name), port, url, launch)
        try:
            if port:
                service.wait_until(lambda: listening(port))
            yield service
        finally:
            process = service.process
            process.send_signal(stop)
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
            print(service.output, end="")  # pytest shows it when the test fails


def _program(name):
    places = [*sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True), os.environ["PATH"]]
    found = shutil.which(name, path=os.pathsep.join(map(str, places)))
    assert found, f"{name} is not installed. scripts/test installs it, or says how."
    return found


@contextlib.contextmanager
def postgresql(*, durable=False):
    """Its `url` suits DATABASE_URL. Unless `durable`, it never waits for the disk, and a crash loses data."""
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="epro-postgresql-") as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        create = [_program("initdb"), "-D", "data", "-U", "epro", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, **options)
        command = [_program("postgres"), "-D", "data", "-h", HOST, "-p", port, "-k", "", "--log_min_messages=fatal"]
        command += [] if durable else ["-F", "--synchronous_commit=off", "--full_page_writes=off"]
        url = f"postgres://epro@{HOST}:{port}/postgres"
        with started(command, url=url, stop=signal.SIGINT, **options) as server:
            server.port = port
            server.wait_until(lambda: subprocess.run([_program("pg_isready"), "-q", "-d", url]).returncode == 0)
            yield server


def redis_server(port=0):
    """Its `url` suits REDIS_URL. It saves nothing, so one started again on the same port is empty."""
    port = port or free_port()
    command = [_program("redis-server"), "--bind", HOST, "--port", port, "--save", "", "--loglevel", "warning"]
    return started(command, port=port, url=f"redis://{HOST}:{port}/0", cwd=tempfile.gettempdir())


@dataclass
class Mailbox:
    port: int
    messages: list = field(default_factory=list)

    @property
    def url(self):
        return f"smtp://{HOST}:{self.port}"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802 - the name is aiosmtpd's
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextlib.contextmanager
def smtp_server(port=0):
    """Its `url` suits EMAIL_URL, and `messages` holds what it has received."""
    mailbox = Mailbox(port or free_port())
    controller = Controller(mailbox, hostname=HOST, port=mailbox.port, server_hostname="localhost", ready_timeout=30)
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()


class Installation:
    """Runs `epro` commands as real processes on one data folder, with further settings as keyword arguments."""

    def __init__(self, folder, **settings):
        ours = ("EPRO_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "EMAIL_")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment = inherited | {"EPRO_DATA": str(folder)} | settings

    def run(self, *arguments):
        command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=300)

    def start(self, *arguments, **options):
        return started([sys.executable, ROOT / "manage.py", *arguments], env=self.environment, **options)

    def serve(self, *arguments, command="serve"):
        port = free_port()
        return self.start(command, "--port", port, *arguments, port=port, url=f"http://{HOST}:{port}")


if __name__ == "__main__":
    # python -m tests.services COMMAND...: run a command with DATABASE_URL naming a throwaway PostgreSQL.
    with postgresql() as database:
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | {"DATABASE_URL": database.url}).returncode)
