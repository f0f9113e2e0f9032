"""Says why a command stopped, in words for the person who ran it."""

import re
import sys

from epro.errors import Refused
from instruments.errors import DefinitionError
from instruments.tables import AmbiguousDateOrder, TableError
from instruments.tables.problems import AmbiguousSheet, UnknownEncoding, UnmatchedColumns

_NO_SUCH_TABLE = re.compile(r"no such (table|column)|has no column named|(relation|column) .* does not exist")
# The errors' own words name no flags, since the browser shows them too.
_FLAGS: dict[type[Exception], str] = {
    AmbiguousDateOrder: "Add --date-order dmy or --date-order mdy.",
    AmbiguousSheet: "Or name one with --sheet.",
    UnknownEncoding: "Or name its encoding with --encoding, such as cp1250 or cp1251.",
    UnmatchedColumns: "For that, add --map COLUMN=ITEM.",
}


def explain(error: Exception) -> str:
    """The error in plain words: one line, or a line for each of a table's or a definition's several problems."""
    if advice := _FLAGS.get(type(error)):
        return f"{error} {advice}"
    if isinstance(error, TableError) and len(error.problems) > 1:
        return f"The table has {len(error.problems):,} problems.\n{error}"
    if isinstance(error, Refused | TableError | DefinitionError):
        return str(error)
    if isinstance(error, OSError):
        cause = error.strerror or _one_line(error)
        return f"{error.filename}: {cause}." if error.filename else f"{cause}."
    if "django" in sys.modules and (message := _explain_django(error)):
        return message
    return f"Unexpected {type(error).__name__}: {_one_line(error)} (--traceback shows where it arose)."


def _explain_django(error: Exception) -> str | None:
    from django.core import exceptions
    from django.db import Error as DatabaseError

    cause = _one_line(error)
    if isinstance(error, exceptions.PermissionDenied):
        return cause or "That is not permitted."
    if isinstance(error, exceptions.ValidationError):
        return " ".join(error.messages)
    if isinstance(error, exceptions.ImproperlyConfigured):
        return f"A setting is wrong: {cause}"
    if isinstance(error, DatabaseError):
        if _NO_SUCH_TABLE.search(cause):
            return (
                "The database is not set up for this version. Check EPRO_DATA or DATABASE_URL, or run `epro migrate`."
            )
        return f"The database cannot be used: {cause} (check EPRO_DATA or DATABASE_URL)."
    return None


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
