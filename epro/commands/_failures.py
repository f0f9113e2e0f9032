"""Says why a command stopped, in words for the person who ran it."""

import re
import sys
from collections.abc import Iterable
from shlex import quote

from epro.errors import Refused
from instruments.errors import DefinitionError
from instruments.tables import AmbiguousDateOrder, Problem, Question, TableError
from instruments.tables.grouping import group_problems, problems_by_kind
from instruments.tables.problems import AmbiguousSheet, MixedDateOrders, UnknownEncoding, UnmatchedColumns

_NO_SUCH_TABLE = re.compile(r"no such (table|column)|has no column named|(relation|column) .* does not exist")
_LISTED_APART = 3
# The errors' own words name no flags, since the browser shows them too.
_FLAGS: dict[type[Exception], str] = {
    AmbiguousDateOrder: "Add --date-order dmy or --date-order mdy.",
    MixedDateOrders: "With --date-order dmy or mdy, every date in the other order is listed.",
    AmbiguousSheet: "Or name one with --sheet.",
    UnknownEncoding: "Or name its encoding with --encoding, such as cp1250 or cp1251.",
    UnmatchedColumns: "For that, add --map COLUMN=ITEM.",
}


def explain(error: Exception) -> str:
    """The error in plain words: one line, or a line for each of a table's or a definition's several problems."""
    if isinstance(error, TableError):
        count = [f"The table has {len(error.faults):,} problems."] if len(error.faults) > 1 else []
        faults = " ".join(filter(None, ["\n".join(problem_lines(error.faults)), _FLAGS.get(type(error))]))
        return "\n".join(filter(None, [*count, faults, *map(_with_options, error.questions)]))
    if isinstance(error, Refused | DefinitionError):
        return str(error)
    if isinstance(error, OSError):
        cause = error.strerror or _one_line(error)
        return f"{error.filename}: {cause}." if error.filename else f"{cause}."
    if "django" in sys.modules and (message := _explain_django(error)):
        return message
    return f"Unexpected {type(error).__name__}: {_one_line(error)} (--traceback shows where it arose)."


def problem_lines(problems: Iterable[Problem]) -> list[str]:
    """A line for each problem in the order of the rows, but one line for all of a mistake that is often repeated."""
    lines: list[tuple[int, str]] = []
    order = {problem: place for place, problem in enumerate(problems)}
    for kind in problems_by_kind(order):
        if len(kind) > _LISTED_APART:
            [group] = group_problems(kind)
            extent = "; ".join(filter(None, [group.where, group.what]))
            lines.append((order[kind[0]], f"{kind[0]} So {len(kind):,} times in all: {extent}."))
        else:
            lines += [(order[problem], str(problem)) for problem in kind]
    return [line for _, line in sorted(lines)]


def _with_options(question: Question) -> str:
    options = [f"  --assume {quote(f'{question.key}={each.value}')}  {each.label}" for each in question.choices]
    return "\n".join([f"{question} Add one of:", *options])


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
