"""FHIRPath's collections before there are any answers: all that one could hold, each with the test for being there.

The answers to a choice are one entry per option, there if that option is chosen. Filtering or testing them gives
tests on the answer, and a number is had by turning the entries back into one expression.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from instruments.expressions import Constant, Name, Node, Operation
from instruments.formats.fhir.elements import Json
from instruments.formats.fhir.fhirpath.nodes import (
    BLANK,
    FALSE,
    TRUE,
    Unsupported,
    all_of,
    answered,
    any_of,
    call,
    choose,
    negation,
)
from instruments.numbers import Exact, exact


class Option(NamedTuple):
    """The option of a question that an entry stands for. `values` has what each of its options counts for."""

    question: str
    code: str
    weight: Exact | None
    values: Mapping[str, Exact | None]
    multiple: bool


class Entry(NamedTuple):
    """An entry of a collection. An expression is also absent when it is blank. `text` marks a typed text or date."""

    value: Node | Json
    when: Node = TRUE
    option: Option | None = None
    text: bool = False

    @property
    def present(self) -> Node:
        if isinstance(self.value, dict):
            return all_of(self.when, self.value.get(" present", TRUE))
        return all_of(self.when, answered(self.value))

    @property
    def node(self) -> Node:
        if isinstance(self.value, dict):
            raise Unsupported("it uses a whole element where a number, a code or a text is needed")
        return self.value

    def provided(self, test: Node) -> "Entry":
        return self._replace(when=all_of(self.when, test))


Collection = Sequence[Entry]


def entry_for(value: Any) -> Entry:
    if isinstance(value, Entry):
        return value
    if isinstance(value, dict | Node):
        return Entry(value)
    return Entry(Constant(value if isinstance(value, str) else exact(value)))


def possible(entries: Collection) -> list[Entry]:
    return [each for each in entries if each.when != FALSE and each.value != BLANK]


def boolean(true: Node, false: Node | None = None) -> Collection:
    """A boolean as a collection. FHIRPath's logic has three values: it is empty where neither test holds."""
    return possible([Entry(TRUE, true), Entry(FALSE, negation(true) if false is None else false)])


def is_boolean(entry: Entry) -> bool:
    return isinstance(entry.value, Constant) and isinstance(entry.value.value, bool)


def is_true(entries: Collection) -> Node:
    """The test that a collection is true. Anything that is there and is not `false` counts as true."""
    return exists([each for each in entries if each.value != FALSE or not is_boolean(each)])


def is_false(entries: Collection) -> Node:
    return exists([each for each in entries if each.value == FALSE and is_boolean(each)])


def exists(entries: Collection) -> Node:
    tests = []
    for run in runs(entries):
        option = run[0].option
        if option and len(run) == len(option.values) and _untouched(run):
            tests.append(answered(Name(option.question)))
        else:
            tests += [each.present for each in run]
    return any_of(*tests)


def runs(entries: Collection) -> list[list[Entry]]:
    """The entries in runs, each with at most one that is there: the options of a single choice stay together."""
    found: list[list[Entry]] = []
    for question, run in groupby(
        entries, lambda each: each.option and not each.option.multiple and each.option.question
    ):
        codes: set[str] = set()
        for entry in run:
            code = entry.option.code if entry.option else ""
            if not question or not codes or code in codes:
                found.append([])
                codes.clear()
            found[-1].append(entry)
            codes.add(code)
    return found


def scalar(entries: Collection) -> Node:
    """The first value that is there, or blank."""
    if entries and (option := entries[0].option) and len(runs(entries)) == 1 and _untouched(entries):
        given = {each.option.code: each.node for each in entries if each.option}
        numbers = {code: node.value for code, node in given.items() if isinstance(node, Constant)}
        if not option.multiple and numbers == {code: exact(code) for code in option.values}:
            return Name(option.question)
        if not option.multiple and numbers == {
            code: value for code, value in option.values.items() if value is not None
        }:
            return call("value", Name(option.question))
    result: Node = BLANK
    for each in reversed(entries):
        result = choose(each.when if result == BLANK else each.present, each.node, result)
    return result


def scalars(entries: Collection) -> list[Node]:
    return [scalar(run) for run in runs(entries)]


def count(entries: Collection) -> Node:
    ones = [choose(exists(run), Constant(1), Constant(0)) for run in runs(entries)]
    return call("sum", *ones) if len(ones) > 1 else next(iter(ones), Constant(0))


def same(left: Entry, right: Entry) -> Node:
    """Whether two entries are equal, given that both are there."""
    if isinstance(left.value, dict) or isinstance(right.value, dict):
        return Constant(_identity(left.value) == _identity(right.value))
    if isinstance(left.value, Constant) and isinstance(right.value, Constant):
        return Constant(left.value == right.value)
    return call("=", left.value, right.value)


def holds(entries: Collection, wanted: Entry) -> Node:
    return exists(possible([each.provided(same(each, wanted)) for each in entries]))


def distinct(entries: Collection) -> Collection:
    kept: list[Entry] = []
    for run in runs(entries):
        kept += [each.provided(negation(holds(kept, each))) for each in run]
    return possible(kept)


def _identity(value: Node | Json) -> object:
    if isinstance(value, dict) and "code" in value and "linkId" not in value:
        return value.get("system"), value["code"]
    return id(value)


def _untouched(run: Collection) -> bool:
    """Whether each entry is there exactly when its option is chosen."""
    return all(
        each.option
        and isinstance(each.value, dict | Constant)
        and isinstance(each.when, Operation)
        and each.when.operator == "="
        and each.when.operands[0] == Name(each.option.question)
        for each in run
    )
