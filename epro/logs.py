"""Logging that says what happened and where in the code, but never a patient's link, answers or name."""

import copy
import logging
import re
import traceback
from typing import Any

_LINK = re.compile(r"(/|%2F|%252F)p\1\S+", re.IGNORECASE)
_UNKNOWN_HOST = "Refused a request for an unknown host name. If it is yours, set EPRO_BASE_URL or EPRO_ALLOWED_HOSTS."


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record = copy.copy(record)
        record.msg, record.args = _message(record), None
        record.exc_text = None
        if record.name.startswith("django.security"):
            record.exc_info = None
        return super().format(record)

    def formatException(self, ei: Any) -> str:  # noqa: N802 - the name is logging's
        """Each error's type and place. Its message is left out, since it may quote any value."""
        error, chain = ei[1], list[BaseException]()
        while error is not None and error not in chain:
            chain.append(error)
            error = error.__cause__ or error.__context__
        return "\nwhich led to\n".join(
            "".join(traceback.format_tb(error.__traceback__)) + type(error).__name__ for error in reversed(chain)
        )


def _message(record: logging.LogRecord) -> str:
    if record.name == "django.security.DisallowedHost":
        return _UNKNOWN_HOST
    if request := getattr(record, "request", None):
        # The route, not the path: even a mistyped path can hold most of a link.
        match = getattr(request, "resolver_match", None)
        page = f"/{match.route}" if match else "(no such page)"
        return f"{getattr(record, 'status_code', '')} {getattr(request, 'method', '')} {page}"
    if isinstance(record.args, tuple):
        record.args = tuple(
            type(value).__name__ if isinstance(value, BaseException) else value for value in record.args
        )
    message = type(record.msg).__name__ if isinstance(record.msg, BaseException) else record.getMessage()
    if record.name.startswith("_granian"):
        message = message.partition("\n")[0]  # the rest is a traceback, with the error's message
    return _LINK.sub("/p/[link]", message)


_THROUGH_ROOT = {"handlers": [], "level": "WARNING", "propagate": True}

CONFIG: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"discreet": {"()": DiscreetFormatter, "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "discreet"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {name: dict(_THROUGH_ROOT) for name in ("django", "django.server", "_granian")},
}
