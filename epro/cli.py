"""The `epro` command: finds the command that was asked for, and turns whatever stops it into a plain message."""

import gc
import io
import os
import sys
from collections.abc import Sequence

from epro.commands import _dispatch
from epro.commands._failures import explain

INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports these two signals


def main(arguments: Sequence[str] | None = None) -> None:
    gc.set_threshold(10_000)  # or the collector runs several times in each request, and slows start-up
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        _dispatch.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        _drop_output()  # the reader, such as `head`, has all that it wanted
        sys.exit(PIPE_CLOSED)
    except Exception as error:
        if "--traceback" in arguments:
            raise
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        print(f"epro: {explain(error)}", file=sys.stderr)
        sys.exit(getattr(error, "returncode", 1))


def _drop_output() -> None:
    """Discards unwritten output, which Python would otherwise try to write again on exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
