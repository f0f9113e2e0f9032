"""Which rows of a REDCap export are an instrument's. A project's other forms, events and repeats have rows too."""

import re
from collections.abc import Callable
from functools import partial

from instruments.definition import Instrument
from instruments.tables.problems import TableError, name_some
from instruments.tables.reader import Row, Table
from instruments.tables.redcap import adapt, find, is_status

_EVENT = ("redcap_event_name", "Event Name")
_REPEAT = ("redcap_repeat_instrument", "Repeat Instrument", "redcap_repeat_instance", "Repeat Instance")


def elsewhere(table: Table, instrument: Instrument) -> Callable[[Row], bool] | None:
    """For an adapted export with events or repeats, a test for a row that holds nothing of the instrument's."""
    if find(table, *_EVENT, *_REPEAT) is None:
        return None
    own = [position for name in instrument.questions if (position := table.position(name)) is not None]
    return lambda row: all(row.cells[position] in {"", "NA"} for position in own)


def adapt_for_import(table: Table, instrument: Instrument, visit: list[str]) -> None:
    """Makes the record id the `code`, and keeps one event's rows. `visit` is the names that the event may have."""
    adapt(table, instrument)
    statuses = {position for position, name in enumerate(table.columns) if is_status(name)}
    own = {position for name in (*_EVENT, *_REPEAT) if (position := table.position(name)) is not None} | statuses
    table.spent |= own
    if stale := {position: name for name in instrument.scores if (position := table.position(name)) is not None}:
        table.spent.update(stale)
        table.warnings.append(f"These columns are computed afresh: {name_some(stale.values())}.")
    if table.position("code") is None:
        record_id = find(table, "record_id")
        if record_id is None and own and 0 not in map(table.position, instrument.questions):
            record_id = 0  # whatever the project calls it, it comes first
        if record_id is not None:
            table.rename(record_id, "code")
    timestamp = table.position(f"{instrument.key}_timestamp")
    if timestamp is not None and table.position("completed_on") is None:
        table.rename(timestamp, "completed_on")
        table.rewrite(partial(_without_placeholder, timestamp))
    if is_elsewhere := elsewhere(table, instrument):
        before = sum(1 for _ in table.readable_rows())
        table.rewrite(lambda row: None if is_elsewhere(row) else row)
        _keep_event(table, visit)
        if not (after := sum(1 for _ in table.readable_rows())):
            raise TableError(f"No row holds answers to {instrument.short_title}.")
        if after < before:
            table.warnings.append(f"Rows of other instruments or events are passed over: {before - after:,}.")


def _without_placeholder(position: int, row: Row) -> Row:
    row.cells[position] = row.cells[position].replace("[not completed]", "")
    return row


def _keep_event(table: Table, visit: list[str]) -> None:
    if (position := find(table, *_EVENT)) is None:
        return
    events = dict.fromkeys(row.cells[position] for row in table.readable_rows())
    wanted = {event for event in events if _bare(event) in map(_bare, visit)}
    if wanted:
        table.rewrite(lambda row: row if row.cells[position] in wanted else None)
    elif len(set(map(_bare, events))) > 1:
        raise TableError(
            f"The answers are from several events ({name_some(events)}), and none is named like {visit[-1]}. "
            "Export one event, or give it this timepoint's name in the file."
        )


def _bare(event: str) -> str:
    """An event's bare name: `week_4_arm_1` and `Week 4 (Arm 1: Drug)` are both `week4`."""
    return re.sub(r"_arm_\d+[a-z]?$|\(arm \d+:.*\)$|[\W_]", "", event.casefold())
