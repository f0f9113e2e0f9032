"""Makes any program's export read like a plain table of answers: a column for each item, named by its id."""

from collections.abc import Mapping
from functools import partial

from instruments.definition import Instrument, Item
from instruments.tables.boxes import gather_boxes
from instruments.tables.codings import use_value_labels
from instruments.tables.column_names import match_names
from instruments.tables.numbering import check_numbering, check_wording
from instruments.tables.problems import TableError
from instruments.tables.redcap_headers import is_status, match_labels
from instruments.tables.systems import ODK, recognise
from instruments.tables.table import Row, Table
from instruments.tables.wordings import column_wordings, item_wordings, words

_STATUS_LABELS = frozenset({"complete", "incomplete", "unverified"})


def adapt(table: Table, instrument: Instrument) -> None:
    """Finds the items' columns, and asks where they are in doubt. A table that is already adapted is left alone."""
    if instrument.key in table.adapted:
        return
    table.adapted.add(instrument.key)
    system = recognise(table)
    _drop_prefix(table, instrument)
    match_names(table, instrument, hyphens=system is not None and system.name == ODK)
    _find_captions(table, instrument)
    check_wording(table, instrument)
    boxes = match_labels(table, instrument) or {}
    for item in instrument.questions.values():
        if item.type == "multiple":
            gather_boxes(table, instrument, item, boxes.get(item.id, {}))
    check_numbering(table, instrument)
    for position in map(table.position, instrument.attributes):
        if position is not None:
            table.translate(position, table.variable(position).as_values)
    _settle_coding(table, instrument)


def _settle_coding(table: Table, instrument: Instrument) -> None:
    labelled = _holds_labels(table)
    relabelled = []
    for item in instrument.questions.values():
        if (position := table.position(item.id)) is None or position in table.coded:
            continue
        is_single = item.type in {"choice", "rating"}
        table.recode(position, as_item=is_single, several=item.type == "multiple")
        if use_value_labels(table, position, item):
            relabelled.append(item.id)
        if is_single and labelled is not None and not table.is_recoded(position):
            table.coded.add(position)
            if labelled:
                table.rewrite(partial(_code_for_label, position, _codes_by_label(item)))
    if relabelled:
        table.warnings.append(f"The file has its own codes for {', '.join(relabelled)}. Its value labels were read.")


def _drop_prefix(table: Table, instrument: Instrument) -> None:
    """Drops the instrument's prefix from column names: a project of several instruments has `tsqm_q1` for `q1`."""
    if not any(map(table.has, instrument.questions)):
        for name in (*instrument.questions, *instrument.scores, *instrument.attributes):
            if (position := table.position(f"{instrument.key}_{name}")) is not None and not table.has(name):
                table.rename(position, name)


def _find_captions(table: Table, instrument: Instrument) -> None:
    """Takes a first row that holds the questions' words for part of the header."""
    try:
        first = next(table.original_rows(), None)
    except TableError:
        return  # the full reading reports it
    if table.subheadings or first is None or len(first.cells) != len(table.headings):
        return
    items = instrument.questions.values()
    known = {key for item in items for key in (*item_wordings(item), words(item.label)) if not key.isdecimal()}
    known -= {words(option.label) for item in items for option in item.options}
    worded = sum(any(keys & known for keys in column_wordings([cell[:2000]])) for cell in first.cells)
    if worded >= max(2, sum(map(table.has, instrument.questions)) / 2):
        table.add_subheading(first)


def _holds_labels(table: Table) -> bool | None:
    """Whether a REDCap export holds labels, which a form's status shows. None for other tables.

    It matters where a label is a number, and another option's code.
    """
    if table.holds_codes:
        return False
    table.holds_codes = True  # from here on
    statuses = [position for position, name in enumerate(table.columns) if is_status(name)]
    cells = (row.cells[position] for row in table.evidence() for position in statuses) if statuses else ()
    status = next(filter(None, cells), "").lower()
    if status in _STATUS_LABELS:
        return True
    return False if status in {"0", "1", "2"} or any(name.startswith("redcap_") for name in table.headings) else None


def _codes_by_label(item: Item) -> dict[str, str]:
    labels = [option.label for option in item.options]
    codes = {option.label: str(option.code) for option in item.options if labels.count(option.label) == 1}
    ends = ((item.min, item.min_label), (item.max, item.max_label))
    return codes | {f"{point} – {label}": str(point) for point, label in ends if label}


def _code_for_label(position: int, codes: Mapping[str, str], row: Row) -> Row:
    row.cells[position] = codes.get(row.cells[position], row.cells[position])
    return row
