"""The web server. Without Redis, it runs the worker and beat as well."""

import copy
import errno
import gc
import ipaddress
import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection, connections
from django.urls import get_resolver
from granian.constants import Interfaces
from granian.log import LogLevels
from granian.server import Server

from epro.accounts.setup import setup_code
from epro.operations.serving import Application

THREADS = 8
_MIGRATION_LOCK = 0x6570726F  # "epro"


def serve(host: str, port: int, *, workers: int = 1) -> None:
    """Bring the database up to date and serve until stopped. Raises `CommandError` if the address cannot be used."""
    address = free_address(host, port)
    migrate()
    _ = get_resolver().url_patterns  # load every view now, so that the first patient does not wait for it
    words = greeting(address, port)
    connections.close_all()  # a connection must not be shared across the fork
    server = Server(
        "epro.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        websockets=False,
        workers=workers,
        blocking_threads=THREADS,
        blocking_threads_idle_timeout=600,  # a thread's connection, and the plans that it has made, go with it
        workers_kill_timeout=10,
        respawn_failed_workers=True,
        log_level=LogLevels.error,
        log_dictconfig=copy.deepcopy(settings.LOGGING),
    )
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        # Closing the terminal should stop the server, where granian would reload it.
        server.on_startup(lambda: signal.signal(signal.SIGHUP, server.signal_handler_interrupt))
    server.on_startup(lambda: print(words, flush=True))
    server.serve(target_loader=_load_application, wrap_loader=False)


def free_address(host: str, port: int) -> str:
    """The host's IP address, once sure that the port is free there. Granian alone would share it with another."""
    if not 1 <= port <= 65535:
        raise CommandError(f"The port must be between 1 and 65535, not {port}.")
    try:
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        socket.create_server(address, family=family).close()
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is in use. Stop what is using it, or choose another with --port."
            ) from None
        raise CommandError(f"Cannot listen on {host}, port {port}: {error}") from None
    return str(address[0])


def migrate() -> None:
    if connection.vendor == "postgresql":
        # Servers that start together take turns. Closing the connection releases the lock.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    call_command("migrate", interactive=False, verbosity=0)
    connection.close()


def greeting(address: str, port: int) -> str:
    ip = ipaddress.ip_address(address)
    host = "127.0.0.1" if ip.is_unspecified else f"[{ip}]" if ip.version == 6 else str(ip)
    url = settings.EPRO_BASE_URL or f"http://{host}:{port}"
    lines = [f"epro is running at {url}/ (press Ctrl-C to stop)"]
    if not ip.is_loopback and not settings.EPRO_BASE_URL:
        lines.append(
            "Other devices are refused until EPRO_BASE_URL holds the address that they use, such as "
            f"http://{socket.gethostname()}:{port}. List any further host names in EPRO_ALLOWED_HOSTS."
        )
    if code := setup_code():
        lines.append(f"Create the first administrator at {url}/setup/ with the one-time code {code}")
    return "\n".join(lines)


def _load_application() -> Callable[..., Any]:
    """Loads the application and starts its background threads, in each of granian's worker processes."""
    from epro.wsgi import application

    gc.freeze()  # or the garbage collector would now and then walk all that is loaded
    threading.Thread(target=_stop_with_parent, name="parent", daemon=True).start()
    if not settings.REDIS_URL:
        threading.Thread(target=_work_while_serving, name="embedded").start()
    return Application(application)


def _stop_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work_while_serving() -> None:
    from epro.jobs.embedded import embedded_worker

    with embedded_worker():
        threading.main_thread().join()
