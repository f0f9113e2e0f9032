"""Each use that a rule or score makes of a question, and what it means there.

They are read from the outline, since a draft with faults has them too.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from epro.authoring.builder.outline import HANDLE, Outline
from instruments.errors import ExpressionError
from instruments.expressions import Constant, Name, Node, Operation, parse
from instruments.expressions.compiler import compile_tree

ORDER_TESTS = ("<", "<=", ">", ">=")
_TESTS = ("=", "!=", "has", *ORDER_TESTS)
_METHODS = {"sum": "the sum", "mean": "the mean", "percent_of_range": "0 to 100, made"}
_KINDS = {
    "hours_minutes": "a time in minutes",
    "minutes_seconds": "a time in seconds",
    "choice": "one answer from a list",
    "multiple": "several answers from a list",
    "time": "a time of day",
    "datetime": "a date and time",
    "display": "words to read",
}


@dataclass(frozen=True)
class Use:
    entry: Outline
    """The question, group, score or rule that makes it."""
    field: str
    name: str
    tests: tuple[Operation, ...] = ()
    """Its comparisons with constants. There are none where it is taken as a number."""
    terms: str = ""
    """What is written of it besides, such as the edges of bands."""


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def number(text: Any) -> float | None:
    try:
        return float(text)
    except (TypeError, ValueError):
        return None


def name_of(entry: Outline) -> str:
    if "of" in entry:
        return "An attention rule"
    names = (entry.get(key) for key in ("title", "text", "label", "message", "heading", "id"))
    return str(next(filter(None, names), "A group"))[:80]


def _rows(holder: Outline, given: Outline) -> Iterator[Outline]:
    """Parts, groups and questions, each with the kind of answer that its groups give it."""
    for entry in (*holder.get("parts", ()), *holder.get("items", ())):
        lists = ("answers", "options") if {"answers", "options"} & entry.keys() else ()
        row = {
            key: given[key] for key in ("type", "format", "unit", "min", "max", "answers", "options") if key in given
        }
        row = {key: value for key, value in row.items() if key not in lists} | entry
        yield row
        yield from _rows(entry, row)


def subjects(outline: Outline) -> dict[str, Outline]:
    """The questions and scores by id, each with its `kind` in words and the `options` that it offers."""
    sets = {each.get("id"): each.get("options", []) for each in outline.get("answers", ())}
    found = {}
    for row in _rows(outline, {}):
        if "items" not in row:
            kind = str(row.get("type", "choice"))
            options = (
                row.get("options", sets.get(str(row.get("answers")), [])) if kind in ("choice", "multiple") else []
            )
            words = _KINDS.get(str(row.get("format"))) or _KINDS.get(kind, f"a {kind}")
            if kind in ("rating", "vas"):
                words = f"a scale from {row.get('min', 0)} to {row.get('max', 100)}"
            found[str(row.get("id"))] = row | {"kind": words, "options": options}
    for score in outline.get("scores", ()):
        found[str(score.get("id"))] = score | {"kind": _score_kind(score, found), "options": []}
    return found


def _score_kind(score: Outline, found: dict[str, Outline]) -> str:
    method = next((each for each in _METHODS if each in score), None)
    if method is None:
        return "a formula"
    terms = [found.get(str(each), {}) for each in listed(score[method])]
    ends = [value_of(option, score, term) for term in terms for option in term.get("options", ())]
    ends += [number(term.get(end)) for term in terms for end in ("min", "max")]
    known = [each for each in ends if each is not None]
    span = f" of {min(known):g} to {max(known):g}" if known else ""
    times = f", times {score['times']}" if score.get("times") else ""
    return f"{_METHODS[method]} of {len(terms)} answer{'s' * (len(terms) != 1)}{span}{times}"


def value_of(option: Outline, score: Outline, question: Outline) -> float | None:
    """What an option counts as in a score."""
    tables = score.get("item_values")
    table = (tables.get(str(question.get("id"))) if isinstance(tables, dict) else None) or score.get("values")
    if isinstance(table, dict) and option.get("id") in table:
        return number(table[option["id"]])
    is_left_out = str(option.get("does_not_apply")).lower() in ("true", "yes", "on", "1", "t", "y")
    return number(option.get("value", None if is_left_out else option.get("id")))


def meets(option: Outline, test: Operation) -> bool:
    name, code = next(each.id for each in test.operands if isinstance(each, Name)), option.get("id")
    asked = Operation("=", test.operands) if test.operator == "has" else test
    return bool(compile_tree(asked, {})({name: code}))


def counted_in(score: Outline) -> Iterator[tuple[str, str]]:
    """The method and the id of each term of a sum, a mean or a scale."""
    return ((method, str(name)) for method in _METHODS for name in listed(score.get(method)))


def uses(outline: Outline) -> Iterator[Use]:
    results = (each for key in ("scores", "alerts", "checks") for each in outline.get(key, ()))
    for entry in (*_rows(outline, {}), *results):
        for field in ("show_if", "formula", "when"):
            yield from _in_expression(entry, field, entry.get(field))
    for score in outline.get("scores", ()):
        for fixed in listed(score.get("fixed")):
            yield from _in_expression(score, "fixed", fixed.get("when") if isinstance(fixed, dict) else None)
        if bands := score.get("bands"):
            edges = [band.get(key) for band in bands for key in ("at_least", "over", "at_most", "under")]
            yield Use(score, "bands", str(score.get("id")), terms=str(edges))
        if tables := [score[key] for key in ("values", "item_values") if key in score]:
            yield from (Use(score, method, name, terms=str(tables)) for method, name in counted_in(score))
    for rule in outline.get("attention", ()):
        level = str({key: value for key, value in rule.items() if key not in (HANDLE, "of")})
        for name in map(str, listed(rule.get("of"))):
            tests = tuple(Operation("=", (Name(name), Constant(str(code)))) for code in listed(rule.get("answers")))
            yield Use(rule, "of", name, tests, level)


def _in_expression(entry: Outline, field: str, source: Any) -> Iterator[Use]:
    try:
        found = list(_names(parse(source))) if source and isinstance(source, str) else []
    except ExpressionError:
        return  # it is shown as a fault
    tests = defaultdict(list)
    for name, test in found:
        if test:
            tests[name].append(test)
    yield from (Use(entry, field, name, tuple(each)) for name, each in tests.items())
    plain = dict.fromkeys(name for name, test in found if not test)
    yield from (Use(entry, field, name, terms=source) for name in plain)


def _names(node: Node) -> Iterator[tuple[str, Operation | None]]:
    match node:
        case Name(name):
            yield name, None
        case Operation(operator, (Name(name), Constant()) | (Constant(), Name(name))) if operator in _TESTS:
            yield name, node
        case Operation(operator, operands) if operator not in ("answered", "label"):
            for each in operands:
                yield from _names(each)
