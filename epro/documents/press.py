"""WeasyPrint itself. Run as a module, this is the process that prints for a web server."""

import contextlib
import gc
import io
import logging
import os
import pickle
import sys
import threading
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import Any, NamedTuple

from epro.errors import Refused

# All documents share one set of fonts, which Pango lets only one thread use at a time.
_turn = threading.Lock()


class PrintingUnavailable(Refused):
    """A library that WeasyPrint needs is not installed, or the server is too busy."""


class Printed(NamedTuple):
    pdf: bytes
    missing: str
    """The characters that no font has, which were drawn as boxes."""


def print_documents(documents: Iterable[str]) -> Printed:
    """One tagged PDF, in which each HTML document numbers its own pages."""
    return _print([each] for each in documents)


def _print(documents: Iterable[Sequence[str]]) -> Printed:
    """Each document comes as its drafts. The first that fits one page is printed, or else the last."""
    weasyprint = _weasyprint()
    from epro.documents.typesetting import OPTIONS, lay_out  # needs WeasyPrint

    missing: dict[str, None] = {}

    def keep_out_of_the_log(record: logging.LogRecord) -> bool:
        """Keeps the characters that no font has out of the log, as they may spell a name."""
        if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
            missing[str(record.args[0])] = None
            return False
        return True

    def fitted(drafts: Sequence[str]) -> Any:
        return next((each for each in map(lay_out, drafts[:-1]) if len(each.pages) == 1), None) or lay_out(drafts[-1])

    weasyprint.LOGGER.addFilter(keep_out_of_the_log)
    try:
        with _turn:
            laid_out = list(map(fitted, documents))
            pdf = laid_out[0].copy([page for each in laid_out for page in each.pages]).write_pdf(**OPTIONS)
    finally:
        weasyprint.LOGGER.removeFilter(keep_out_of_the_log)
    return Printed(pdf, "".join(missing))


def _weasyprint() -> ModuleType:
    try:
        # It prints advice of its own before failing.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise PrintingUnavailable(
            "PDFs need the Pango library, which could not be loaded on the server. Install it with "
            "'apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' (Debian, Ubuntu), "
            "'dnf install pango' (Fedora) or 'brew install pango' (macOS), then restart epro."
        ) from error
    module: ModuleType = weasyprint
    return module


def main() -> None:
    """Answers each document with its PDF or with what went wrong, until the server closes the pipe."""
    if hasattr(os, "nice"):
        os.nice(5)
    gc.disable()  # laying out makes many objects and frees few, so they are collected between documents instead
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(PrintingUnavailable):  # each document's reply will say so
        _weasyprint()
    gc.freeze()  # the library itself need not be searched for garbage each time
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            drafts = [html.decode() for html in pickle.load(sys.stdin.buffer)]
            reply: tuple[bytes, str] | str
            try:
                reply = (*_print([drafts]),)
            except PrintingUnavailable as error:
                reply = str(error)
            except Exception as error:
                # The message may quote the document.
                reply = f"The PDF could not be made ({type(error).__name__})."
            pickle.dump(reply, replies)
            replies.flush()
            gc.collect()


if __name__ == "__main__":
    main()
