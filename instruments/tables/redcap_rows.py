"""Which rows of a REDCap export are an instrument's. A project's other forms, events and repeats have rows too."""

from collections.abc import Callable
from functools import partial

from instruments.definition import Instrument
from instruments.tables.header import column_key
from instruments.tables.problems import TableError, name_some
from instruments.tables.reader import Row, Table
from instruments.tables.redcap import adapt, find, is_status
from instruments.tables.visit_names import has_twin, is_named, without_arm

_EVENT = ("redcap_event_name", "Event Name")
_INSTANCE = ("redcap_repeat_instance", "Repeat Instance")
_REPEAT = ("redcap_repeat_instrument", "Repeat Instrument", *_INSTANCE)
_NOT_COMPLETED = "[not completed]"


def elsewhere(table: Table, instrument: Instrument) -> Callable[[Row], bool] | None:
    """For an adapted export with events or repeats, a test for a row that holds nothing of the instrument's."""
    if find(table, *_EVENT, *_REPEAT) is None:
        return None
    own = [position for name in instrument.questions if (position := table.position(name)) is not None]
    return lambda row: bool(own) and all(row.cells[position] in {"", "NA"} for position in own)


def event_column(table: Table) -> int | None:
    return find(table, *_EVENT)


def instance_column(table: Table) -> int | None:
    return find(table, *_INSTANCE)


def adapt_columns(table: Table, instrument: Instrument) -> Callable[[Row], bool]:
    """Makes the record id the `code` and the survey's time `completed_on`. Gives a test for an abandoned survey."""
    adapt(table, instrument)
    statuses = {position for position, name in enumerate(table.columns) if is_status(name)}
    own = {position for name in (*_EVENT, *_REPEAT) if (position := table.position(name)) is not None} | statuses
    table.spent |= own
    if stale := {position: name for name in instrument.scores if (position := table.position(name)) is not None}:
        table.spent.update(stale)
        table.warnings.append(f"These columns are computed afresh: {name_some(stale.values())}.")
    items = [position for name in instrument.questions if (position := table.position(name)) is not None]
    if not table.has("code"):
        record_id = find(table, "record_id")
        if record_id is None and own and 0 not in items and table.position(table.columns[0]) == 0:
            record_id = 0  # whatever the project calls it, it comes first
        if record_id is not None:
            table.rename(record_id, "code")
    abandoned: set[int] = set()
    if (timestamp := _timestamp(table, instrument, items, statuses)) is not None:
        abandoned = {row.number for row in table.evidence() if row.cells[timestamp] == _NOT_COMPLETED}
        table.rewrite(partial(_without_placeholder, timestamp, table.mapping.constants.get("completed_on", "")))
        if not table.has("completed_on"):
            table.rename(timestamp, "completed_on")
    return lambda row: row.number in abandoned


def adapt_for_import(table: Table, instrument: Instrument, visit: list[str]) -> None:
    """Adapts the columns, and keeps one event's rows. `visit` is the names that the event may have."""
    adapt_columns(table, instrument)
    if is_elsewhere := elsewhere(table, instrument):
        before = sum(1 for _ in table.readable_rows())
        table.rewrite(lambda row: None if is_elsewhere(row) else row)
        _keep_event(table, visit)
        if not (after := sum(1 for _ in table.readable_rows())):
            raise TableError(f"No row holds answers to {instrument.short_title}.")
        if after < before:
            table.warnings.append(f"Rows of other instruments or events are passed over: {before - after:,}.")


def _timestamp(table: Table, instrument: Instrument, items: list[int], statuses: set[int]) -> int | None:
    """The column of the survey's time. Whatever the form is called, it stands between the last form and the items."""
    if (named := table.position(f"{instrument.key}_timestamp")) is not None or not (items and statuses):
        return named
    start = max((position for position in statuses if position < min(items)), default=0)
    found = (at for at in range(start, min(items)) if column_key(table.columns[at]).endswith("_timestamp"))
    return next((at for at in found if at not in table.spent), None)


def _without_placeholder(position: int, instead: str, row: Row) -> Row:
    row.cells[position] = row.cells[position].replace(_NOT_COMPLETED, instead)
    return row


def _keep_event(table: Table, visit: list[str]) -> None:
    if (position := event_column(table)) is None:
        return
    events = dict.fromkeys(row.cells[position] for row in table.readable_rows())
    twins = {event for event in events if has_twin(event, events)}
    if wanted := {event for event in events if is_named(event, visit)} - twins:
        table.rewrite(lambda row: row if row.cells[position] in wanted else None)
    elif len(set(map(without_arm, events))) > 1 or len(twins) > 1:
        raise TableError(
            f"The answers are from several events ({name_some(events)}), and none is named like {visit[-1]}. "
            "Export one event, or give it this timepoint's name in the file."
        )
