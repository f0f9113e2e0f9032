"""Reading a table of any kind into a plan, with or without its bad rows. The browser and the commands share it."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from io import StringIO
from typing import Any

from epro.exchange.imports.plans import Plan, Source
from epro.exchange.imports.remembered import remember
from epro.exchange.imports.targets import Targets
from epro.studies.models import Study
from instruments.tables import Table, peek_table
from instruments.tables.bad_rows import leaving_out, write_bad_rows


def read_plan(read: Callable[..., Plan], **options: Any) -> Plan:
    """Calls a reader with these options. With `leave_out`, it calls it again without the rows that have problems."""
    if not options.get("leave_out"):
        return read(**options)
    plan, problems = leaving_out(lambda rows: read(skip_rows=rows, **options))
    return replace(plan, left_out=sorted([*problems, *plan.left_out], key=lambda problem: problem.row or 0))


def peek(source: Source, targets: Targets, options: Mapping[str, Any]) -> AbstractContextManager[Table]:
    """The table as it stands in the file, with the header that a reader with these options finds."""
    return peek_table(
        source, expected=targets.keys, **{name: options.get(name) for name in ("encoding", "sheet", "mapping")}
    )


def bad_rows_csv(source: Source, targets: Targets, options: Mapping[str, Any], plan: Plan) -> bytes:
    with peek(source, targets, options) as table:
        write_bad_rows(table, plan.left_out, text := StringIO())
    return text.getvalue().encode("utf-8-sig")


def remember_mapping(study: Study, source: Source, targets: Targets, options: Mapping[str, Any]) -> None:
    if mapping := options.get("mapping"):
        with peek(source, targets, options) as table:
            remember(study, targets, table.references, mapping)
