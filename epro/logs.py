"""Logging that says what happened and where in the code, but never a patient's link, answers or name."""

import copy
import json
import logging
import re
import traceback
from datetime import UTC, datetime
from typing import Any

from django.conf import settings

_LINK = re.compile(r"(/|%2F|%252F)p\1\S+", re.IGNORECASE)
_PASSWORD_LINK = re.compile(r"/accounts/password/\S+")
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_UNKNOWN_HOST = "Refused a request for an unknown host name. If it is yours, set EPRO_BASE_URL or EPRO_ALLOWED_HOSTS."


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record = copy.copy(record)
        record.msg, record.args = _message(record, _request_fields(record)), None
        record.exc_text = None
        if not _has_fault(record):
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


class JsonFormatter(DiscreetFormatter):
    """A formatter that writes one JSON object on each line."""

    def format(self, record: logging.LogRecord) -> str:
        request = _request_fields(record)
        entry: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _message(record if request else copy.copy(record), request),
            **request,
        }
        if hasattr(record, "duration_ms"):
            entry["duration_ms"] = record.duration_ms
        if _has_fault(record):
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def _has_fault(record: logging.LogRecord) -> bool:
    """Whether a record has a fault's traceback. That of a request rightly refused would tell the reader nothing."""
    is_refusal = record.name.startswith("django.security") or getattr(record, "status_code", 500) < 500
    return bool(record.exc_info) and not is_refusal


def _message(record: logging.LogRecord, request: dict[str, Any]) -> str:
    if record.name == "django.security.DisallowedHost":
        return _UNKNOWN_HOST
    if request:
        return "{status} {method} {route}".format_map(request)
    if isinstance(record.args, tuple):
        record.args = tuple(
            type(value).__name__ if isinstance(value, BaseException) else value for value in record.args
        )
    message = type(record.msg).__name__ if isinstance(record.msg, BaseException) else record.getMessage()
    if record.name.startswith("_granian"):
        message = message.partition("\n")[0]  # the rest is a traceback, with the error's message
    return _PASSWORD_LINK.sub("/accounts/password/[link]", _LINK.sub("/p/[link]", message))


def _request_fields(record: logging.LogRecord) -> dict[str, Any]:
    """A request's status, method and route. The path is left out: even a mistyped one can hold most of a link."""
    if not (request := getattr(record, "request", None)):
        return {}
    match, method = getattr(request, "resolver_match", None), getattr(request, "method", "")
    static = getattr(request, "path", "").startswith("/static/")
    return {
        "status": getattr(record, "status_code", ""),
        "method": method if method in _METHODS else "OTHER",
        "route": f"/{match.route}" if match else "/static/<file>" if static else "(no such page)",
    }


def _formatter() -> logging.Formatter:
    if settings.EPRO_PRODUCTION:
        return JsonFormatter()
    return DiscreetFormatter("%(asctime)s %(levelname)s %(name)s: %(message)s")


_THROUGH_ROOT = {"handlers": [], "level": "WARNING", "propagate": True}

CONFIG: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"discreet": {"()": _formatter}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "discreet"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {name: dict(_THROUGH_ROOT) for name in ("django", "django.server", "_granian")}
    | {"epro.requests": _THROUGH_ROOT | {"level": "INFO"}},
}
