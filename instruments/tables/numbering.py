"""Numbered columns that may not be the items of those numbers: Q1 to Q10, where the ids are q1, q2, q4 … q13."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from instruments.definition import Instrument
from instruments.tables.column_names import split_name
from instruments.tables.problems import Choice, Question, name_some, quote
from instruments.tables.table import Table
from instruments.tables.wordings import code_of, column_texts, column_wordings, item_wordings, words

NUMBERED = re.compile(r"(.*\D|)(\d{1,6})\]?")
_Names = dict[int, str]  # items by column


class _Reading(NamedTuple):
    choice: Choice
    names: _Names


def check_wording(table: Table, instrument: Instrument) -> None:
    """Asks where a column has one item's id and another's words, as when Qualtrics numbers questions its own way."""
    named = {at: name for at, name in _found(table, instrument).items() if at in table.unmapped}
    said = _by_words(table, instrument)
    worded = {name: at for at, name in said.items()}
    clashes = [
        f"Column {quote(table.heading(at))} is named like item {name}, but "
        + (f"has the words of {said[at]}." if at in said else f"{quote(table.heading(worded[name]))} has its words.")
        for at, name in named.items()
        if said.get(at) != name and (at in said or (name in worded and table.caption(at)))
    ]
    if not clashes:
        return
    kept = {position: name for position, name in named.items() if position not in said and name not in said.values()}
    by_words = _Reading(Choice("by-wording", f"Go by the words: {_pairs(table, said, named)}"), kept | said)
    _ask(table, clashes[0], [by_words, _by_name(named)], named)


def check_numbering(table: Table, instrument: Instrument) -> None:
    """Asks where a run of numbered columns would give other answers if it were read in order."""
    if any(question.key == "numbering" for question in table.asked):
        return
    found, said = _found(table, instrument), _by_words(table, instrument)
    runs = _runs(table, instrument)
    if not found:
        _offer_runs(table, instrument, runs)
    for run in runs:
        named = {at: found[at] for at in run if at in found}
        # Columns whose words say what they are leave no doubt.
        if not named or all(said.get(at) == name for at, name in named.items()):
            continue
        elsewhere = {name for at, name in found.items() if at not in run}
        if items := _misfit(
            run, named, [[name for name in each if name not in elsewhere] for each in _lists(instrument)]
        ):
            message = (
                f"The columns {_span(table, run)} are not numbered like the items of {instrument.short_title} "
                f"({name_some(items)})."
            )
            _ask(table, message, [*_in_order(table, run, items, named), _by_name(named)], named)
            return
        if table.subheadings and len(named) < len(run):
            at, name = next(iter(named.items()))
            table.warnings.append(
                f"Only some of {_span(table, run)} are items, and they were matched by name. "
                f"Check that {quote(table.caption(at))} is {name}, and so on."
            )


def _misfit(run: Mapping[int, int], named: _Names, lists: list[list[str]]) -> list[str] | None:
    """The items that the run would hold in order, if it is as likely to be that as to be named after items."""
    numbers = list(run.values())
    has_strays, is_unbroken = len(named) < len(run), numbers[-1] - numbers[0] == len(run) - 1
    for items in lists:
        moves = any(named.get(at, item) != item for at, item in zip(run, items, strict=False))
        if set(items) <= set(named.values()):
            continue
        if len(run) == len(items) and ((is_unbroken and (moves or has_strays)) or (moves and has_strays)):
            return items
        if len(run) < len(items) and is_unbroken and numbers[0] <= 1 and moves and has_strays and items == lists[-1]:
            return items
    return None


def _offer_runs(table: Table, instrument: Instrument, runs: list[dict[int, int]]) -> None:
    lists = [
        *_lists(instrument),
        *([item.id for item in part.items if item.type != "display" and not item.implied] for part in instrument.parts),
    ]
    fitting = [
        (run, sized) for run in runs if len(sized := {tuple(each) for each in lists if len(each) == len(run)}) == 1
    ]
    readings = [
        reading
        for run, (items,) in fitting
        for reading in _in_order(table, run, items, {}, suffix=f"-from-{min(run) + 1}" if len(fitting) > 1 else "")
    ]
    if readings:
        spans = name_some(_span(table, run) for run, _ in fitting)
        _ask(table, f"The columns {spans} could be the items of {instrument.short_title} in order.", readings, {})


def _ask(table: Table, message: str, readings: list[_Reading], named: _Names) -> None:
    chosen = table.ask(Question("numbering", message, [reading.choice for reading in readings]), columns=named)
    for reading in readings:
        if reading.choice.value == chosen:
            for position in named:
                table.rename(position, f"{table.heading(position)} (not read)")
            for position, name in reading.names.items():
                table.rename(position, name)


def _in_order(
    table: Table, run: Mapping[int, int], items: Sequence[str], named: _Names, suffix: str = ""
) -> Iterator[_Reading]:
    names = dict(zip(run, items, strict=False))
    yield _Reading(Choice(f"in-order{suffix}", f"Read them in order: {_pairs(table, names, named)}"), names)
    if list(run) != sorted(run):
        names = dict(zip(sorted(run), items, strict=False))
        yield _Reading(
            Choice(f"left-to-right{suffix}", f"Read them left to right: {_pairs(table, names, named)}"), names
        )


def _by_name(named: _Names) -> _Reading:
    return _Reading(Choice("by-name", "Read each as the item that it is named after, and no others"), named)


def _pairs(table: Table, names: _Names, named: _Names) -> str:
    return name_some(f"{code_of(table.heading(at))} is {name}" for at, name in names.items() if named.get(at) != name)


def _span(table: Table, run: Mapping[int, int]) -> str:
    first, *_, last = (code_of(table.heading(position)) for position in run)
    return f"{first} to {last}"


def _found(table: Table, instrument: Instrument) -> _Names:
    return {at: name for name in instrument.questions if table.has(name) and (at := table.position(name)) is not None}


def _lists(instrument: Instrument) -> list[list[str]]:
    """The items that a file may have in full: those that are scored, or all."""
    scored = {name for score in instrument.scores.values() for name in score.items}
    written = [name for name, item in instrument.questions.items() if not item.implied]
    return [[name for name in written if name in scored], written]


def _by_words(table: Table, instrument: Instrument) -> _Names:
    """The columns whose words are those of one item, and of no other column."""
    items: dict[str, set[str]] = defaultdict(set)
    mapped = {name for at, name in _found(table, instrument).items() if at not in table.unmapped}
    for item in instrument.questions.values():
        for key in item_wordings(item) | {words(item.label)} - {"", words(item.id)}:
            items[key].add(item.id)
    said = {}
    for position in table.unmapped - table.spent:
        texts = column_texts(table, position)
        keys = set().union(*column_wordings(texts))
        if len(names := {name for key in keys for name in items.get(key, ())}) == 1 and names.isdisjoint(mapped):
            said[position] = names.pop()
    counts = Counter(said.values())
    return {position: name for position, name in sorted(said.items()) if counts[name] == 1}


def _runs(table: Table, instrument: Instrument) -> list[dict[int, int]]:
    """Columns that differ only by a number: the numbers by column, in rising order."""
    others = set(map(table.position, (*instrument.scores, *instrument.attributes)))
    stems: dict[str, dict[tuple[str, int], int]] = defaultdict(dict)
    for position in sorted(table.unmapped - table.spent - others):
        group, _, name = split_name(table.heading(position))
        # LimeSurvey numbers its questions on through their groups: G01Q01, G02Q02.
        if match := NUMBERED.fullmatch(re.sub(r"^G\d\d(?=Q\d)", "", name)):
            stems[match[1].casefold()][group, position] = int(match[2])
    runs: list[dict[int, int]] = []
    for columns in stems.values():
        # Groups share a run unless each starts its numbers afresh.
        is_one = len(set(columns.values())) == len(columns)
        groups: dict[str, dict[int, int]] = defaultdict(dict)
        for (group, position), number in sorted(columns.items(), key=lambda each: each[1]):
            groups["" if is_one else group][position] = number
        runs += [run for run in groups.values() if len(run) > 1]
    return runs
