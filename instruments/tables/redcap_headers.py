"""Finds the items in a table whose headers are the questions' words: `How bad?`, `Where? (choice=Head)`."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from instruments.definition import Instrument
from instruments.tables.cells import fold
from instruments.tables.header import column_key
from instruments.tables.problems import Choice, Question, name_some, quote
from instruments.tables.table import Table
from instruments.tables.wordings import (
    column_texts,
    column_wordings,
    item_wordings,
    stems_and_rows,
    without_brackets,
    words,
)

_BOX = re.compile(r"(.*?)\s*\(choice=(.*)\)", re.DOTALL)
_BRACKETED = re.compile(r"\[[^\[\]]*\]")
_UNCLEAR = "This label does not say which item is meant. Export field names as the headers, or rename it."


class _Target(NamedTuple):
    name: str
    code: str | None  # of a box
    text: str
    box: str = ""


_Match = tuple[list[int], list[_Target]]  # columns, and the targets that have their words


def box_suffix(code: object) -> str:
    """How a box's code ends its column's name: the column for the code -1 is `pain____1`."""
    return re.sub(r"[^a-z0-9_]", "_", str(code).lower())


def is_status(column: str) -> bool:
    return column_key(column).endswith(("_complete", "complete?"))


def match_labels(table: Table, instrument: Instrument) -> dict[str, dict[int, str]] | None:
    """Renames the columns to ids, and gives each checkbox item's codes by column. None if the headers are names."""
    named = sum(table.position(name) in table.unmapped for name in instrument.questions if table.has(name))
    if all(map(table.has, instrument.questions)):
        return None
    # Labels such as "Date" recur from form to form, so only the likeliest form's columns count.
    forms = [_matches(table, instrument, positions) for positions in _forms(table, instrument)]
    counts = [sum(targets[0].name in instrument.questions for _, targets in form) for form in forms]
    if not max(counts) or (max(counts) <= named and not any(map(table.caption, table.unmapped))):
        return None
    if counts.count(max(counts)) > 1:
        table.report(table.header_row, "", "", "Several forms have these labels. Export field names as the headers.")
    boxes: dict[str, dict[int, str]] = defaultdict(dict)
    for positions, targets in forms[counts.index(max(counts))]:
        if len(targets) != len(positions) or len({fold(table.heading(at)) + table.caption(at) for at in positions}) > 1:
            table.report(table.header_row, table.heading(positions[0]), "", _UNCLEAR)
        elif len(positions) > 1 and not any(map(is_status, table.headings)):  # REDCap keeps its fields' order
            _ask_order(table, positions, targets)
        for position, target in zip(positions, targets, strict=False):
            if target.code is not None:
                boxes[target.name][position] = target.code
            else:
                table.rename(position, target.name)
    table.check_problems()
    return boxes


def _ask_order(table: Table, positions: list[int], targets: list[_Target]) -> None:
    names = name_some(dict.fromkeys(target.name for target in targets))
    message = (
        f"{len(positions)} columns are headed {quote(table.heading(positions[0]))}, which does not say which of "
        f"{names} each is. If they are not in the questionnaire's order, match each to its item."
    )
    choice = Choice("in-order", "Columns with the same heading are in the questionnaire's order")
    table.ask(Question("same-headings", message, (choice,)), columns=positions)


def _targets(instrument: Instrument) -> Iterator[_Target]:
    for name, attribute in instrument.attributes.items():
        yield _Target(name, None, attribute.label)
    for item in instrument.questions.values():
        yield _Target(item.id, None, item.text)
        if item.type == "multiple":
            yield from (_Target(item.id, str(option.code), item.text, option.label) for option in item.options)
    for score in instrument.scores.values():
        yield _Target(score.id, None, score.title)


def _matches(table: Table, instrument: Instrument, positions: list[int]) -> list[_Match]:
    """Pairs columns with targets by ever looser likeness, so that the closest wording always decides."""
    targets = [target for target in _targets(instrument) if not table.has(target.name)]
    texts = {position: column_texts(table, position) for position in positions}
    wordings = {position: column_wordings(each) for position, each in texts.items()}

    def own(target: _Target) -> set[str]:
        item = instrument.questions.get(target.name)
        return set() if target.code is not None else item_wordings(item) if item else {words(target.text)}

    def in_grid(target: _Target) -> set[str]:
        item = instrument.questions.get(target.name)
        return {words(item.heading + item.text)} if item and item.heading and target.code is None else set()

    def as_box(bare: Callable[[str], str]) -> tuple[Callable[[int], set[str]], Callable[[_Target], set[str]]]:
        return (
            lambda at: {f"{bare(stem)}|{words(box) or box}" for stem, box in _stems_and_boxes(texts[at])},
            lambda target: set() if target.code is None else {f"{bare(target.text)}|{words(target.box) or target.box}"},
        )

    def alone(bare: Callable[[str], str]) -> tuple[Callable[[int], set[str]], Callable[[_Target], set[str]]]:
        return lambda at: set(map(bare, texts[at])), lambda each: {bare(each.text)} if each.code is None else set()

    found: list[_Match] = []
    for keys_of_column, keys_of_target, is_loose in (
        (*alone(fold), False),
        (lambda at: wordings[at][0], in_grid, False),
        (lambda at: wordings[at][0], own, False),
        (*as_box(words), False),
        (lambda at: wordings[at][1], lambda each: own(each) if each.name in instrument.questions else set(), False),
        (*as_box(without_brackets), True),
        (*alone(without_brackets), True),
    ):
        for columns, alike in _pair(positions, targets, keys_of_column, keys_of_target):
            # Words in brackets on both sides, and not the same words: left is not right.
            if is_loose and _bracketed(texts[columns[0]]) and _bracketed(each.text for each in alike):
                continue
            found.append((columns, alike))
            positions = [position for position in positions if position not in columns]
            targets = [target for target in targets if target not in alike]
    return found


def _pair(
    positions: list[int],
    targets: list[_Target],
    keys_of_column: Callable[[int], set[str]],
    keys_of_target: Callable[[_Target], set[str]],
) -> list[_Match]:
    wanted: dict[str, list[_Target]] = defaultdict(list)
    for target in targets:
        for key in keys_of_target(target) - {""}:
            wanted[key].append(target)
    columns: dict[tuple[_Target, ...], list[int]] = defaultdict(list)
    for position in positions:
        if keys := keys_of_column(position) & wanted.keys():
            columns[tuple(wanted[max(sorted(keys), key=len)])].append(position)
    return [(found, list(alike)) for alike, found in columns.items()]


def _stems_and_boxes(texts: list[str]) -> Iterator[tuple[str, str]]:
    for text in texts:
        if "(choice=" in text and (box := _BOX.fullmatch(text)):
            yield box[1], box[2]
        else:
            yield from stems_and_rows(text)


def _bracketed(texts: Iterable[str]) -> bool:
    return any(map(_BRACKETED.search, texts))


def _forms(table: Table, instrument: Instrument) -> Iterator[list[int]]:
    """Each form's columns that have no use yet. A form's columns end with one headed "Complete?"."""
    taken = set(map(table.position, (*instrument.questions, *instrument.attributes, *instrument.scores)))
    form: list[int] = []
    for position, name in enumerate(table.headings):
        if name.lower() == "complete?":
            yield form
            form = []
        elif position in table.unmapped and table.columns[position] == name and position not in taken:
            form.append(position)
    yield form
