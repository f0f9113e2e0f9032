"""Finds the items under the names that survey programs make of ids: `mood/q1`, `mood-q1`, `PHQ[q1]`, `q1. How…`."""

import re
from collections import defaultdict
from collections.abc import Iterable

from instruments.definition import Instrument
from instruments.tables.header import column_key
from instruments.tables.problems import Choice, Question, name_some
from instruments.tables.table import Table
from instruments.tables.wordings import code_of

_IN_GROUP = re.compile(r"([\w./-]+)([-/])([\w.]+)|(\w+)(\[)(\w+)\]")


def split_name(heading: str) -> tuple[str, str, str]:
    """A column's group, the sign after that, and its own name."""
    code = code_of(heading)
    if match := _IN_GROUP.fullmatch(code):
        group, sign, name = filter(None, match.groups())
        return group, sign, name
    return "", "", code


def match_names(table: Table, instrument: Instrument, *, hyphens: bool) -> None:
    """With `hyphens`, or where no column is named after an item, `mood-q1` is `q1` too."""
    wanted = {column_key(name): name for name in (*instrument.questions, *instrument.attributes) if not table.has(name)}
    hyphens = hyphens or not any(map(table.has, instrument.questions))
    ticked = {column_key(item.id) for item in instrument.questions.values() if item.type == "multiple"}
    found: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for position in sorted(table.unmapped):
        heading = table.heading(position)
        group, sign, name = split_name(heading)
        is_box = column_key(split_name(group)[2]) in ticked
        if (
            table.columns[position] == heading
            and column_key(name) in wanted
            and (hyphens or sign != "-")
            and not is_box
        ):
            found[wanted[column_key(name)]].append((group, position))
    rivals = [group for columns in found.values() if len(columns) > 1 for group, _ in columns]
    chosen = _choose_group(table, instrument, rivals, (at for columns in found.values() for _, at in columns))
    for name, columns in found.items():
        if positions := [position for group, position in columns if group == chosen or group not in rivals]:
            table.rename(positions[0], name)
        if len(positions) > 1:
            table.report(table.header_row, name, "", f"{len(positions)} columns have this name. Keep one.")


def _choose_group(table: Table, instrument: Instrument, rivals: list[str], columns: Iterable[int]) -> str | None:
    groups = list(dict.fromkeys(rivals))
    own = [group for group in groups if column_key(split_name(group)[2]) == instrument.key]
    if len(groups) < 2 or len(own) == 1:
        return next(iter(own or groups), None)
    message = f"Several groups of columns are named like the items of {instrument.short_title}: {name_some(groups)}."
    choices = [Choice(group or "none", f"Read those in {group or 'no group'}") for group in groups]
    chosen = table.ask(Question("group", message, choices), columns=columns)
    return next((group for group in groups if (group or "none") == chosen), groups[0])
