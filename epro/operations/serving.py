"""What stands between granian and Django in each web process."""

import contextlib
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any, cast

from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from django.http import HttpResponse


class Turnstile:
    """Lets one thread through at a time, but keeps nobody behind one that has been inside for `patience` seconds."""

    def __init__(self, patience: float) -> None:
        self._patience, self._lock, self._since = patience, threading.Lock(), 0.0

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        entered = self._lock.acquire(blocking=False)
        while not entered and (left := self._since + self._patience - time.monotonic()) > 0:
            entered = self._lock.acquire(timeout=left)
        if entered:
            self._since = time.monotonic()
        try:
            yield
        finally:
            if entered:
                self._lock.release()


class Application:
    def __init__(self, django: WSGIHandler) -> None:
        self._django = django
        # Python's sqlite3 gives way to other threads at every column that it reads, so patients' requests, which are
        # short, all finish sooner one after another than side by side.
        self._turnstile = Turnstile(patience=0.1) if connection.vendor == "sqlite" else None

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        if self._turnstile and environ["PATH_INFO"].startswith("/p/"):
            with self._turnstile.turn():
                return self._reply(environ, start_response)
        return self._reply(environ, start_response)

    def _reply(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        """Django's reply as a list if possible: granian sends that at once, but wakes a thread per streamed piece."""
        reply = self._django(environ, start_response)
        if not isinstance(reply, HttpResponse):
            return cast(Iterable[bytes], reply)
        with contextlib.closing(reply):
            return [reply.content]
