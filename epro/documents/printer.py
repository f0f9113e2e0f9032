"""Printing without holding up a patient: in a process of low priority, with only a few requests left waiting."""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import epro
from epro.documents.press import Printed, PrintingUnavailable

# Each takes up one of the web server's eight threads.
WAITING = 4
LONGEST_SECONDS = 300


class Printer:
    """The printing process. It starts with the first PDF and is kept, as WeasyPrint is slower to load than to print."""

    def __init__(self) -> None:
        self._places = threading.Semaphore(WAITING)
        self._turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def print(self, html: str, *shorter: str) -> Printed:
        """With `shorter` drafts of the same document, the first that fits one page is printed."""
        if not self._places.acquire(blocking=False):
            raise PrintingUnavailable("Several PDFs are being made just now. Try again in a few seconds.")
        try:
            with self._turn:
                reply = self._ask(html, *shorter)
        finally:
            self._places.release()
        if isinstance(reply, str):
            raise PrintingUnavailable(reply)
        return Printed(*reply)

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            with contextlib.suppress(OSError), process:
                process.kill()

    def _ask(self, *drafts: str) -> tuple[bytes, str] | str:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = _start()
        process = self._process
        assert process.stdin and process.stdout  # noqa: PT018 - both are pipes
        patience = threading.Timer(LONGEST_SECONDS, process.kill)
        patience.daemon = True
        patience.start()
        try:
            pickle.dump([html.encode() for html in drafts], process.stdin)
            process.stdin.flush()
            reply: tuple[bytes, str] | str = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.stop()
            return "Printing stopped before the PDF was finished. Try again."
        finally:
            patience.cancel()
        return reply


def _start() -> subprocess.Popen[bytes]:
    search_path = filter(None, [str(Path(epro.__file__).parents[1]), os.environ.get("PYTHONPATH")])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "epro.documents.press"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        stdin=subprocess.PIPE,  # it stops when this closes, however this process ends
        stdout=subprocess.PIPE,
        start_new_session=True,
    )


printer = Printer()
atexit.register(printer.stop)
