"""FHIRPath's paths, and those of its functions whose arguments are worked out once."""

from collections.abc import Callable

from instruments.expressions import Constant, Node
from instruments.formats.fhir.elements import WEIGHTS, name_of, weight_of
from instruments.formats.fhir.fhirpath.collections import (
    Collection,
    Entry,
    boolean,
    count,
    distinct,
    entry_for,
    exists,
    holds,
    is_boolean,
    is_false,
    is_true,
    possible,
    runs,
    scalar,
    scalars,
)
from instruments.formats.fhir.fhirpath.nodes import BLANK, Unsupported, all_of, call, negation
from instruments.formats.fhir.fhirpath.operators import truncated
from instruments.formats.fhir.fhirpath.words import converts, each_through, to_boolean
from instruments.numbers import exact, written

_TEXTS = ("valueString", "valueUri", "valueDate", "valueDateTime", "valueTime", "authored", "birthDate", "given")
_MATHS = {"abs": "abs", "ceiling": "roundup", "floor": "rounddown", "round": "round", "sqrt": "sqrt", "exp": "exp"}
_MATHS |= {"ln": "log", "log": "log", "power": "^"}
_SUMMARIES = {"sum": "sum", "min": "min", "max": "max", "avg": "mean"}
_ON_CODES: dict[str, Callable[[str, str], bool]] = {
    "contains": lambda code, part: part in code,
    "startsWith": str.startswith,
    "endsWith": str.endswith,
}


def member(entries: Collection, name: str) -> Collection:
    found: list[Entry] = []
    for entry in entries:
        if not isinstance(element := entry.value, dict):
            continue
        if " unknown" in element and name != "item":
            raise Unsupported(element[" unknown"])
        if " only" in element and name not in element:
            raise Unsupported(f"it reads the {name} of {element[' only']}, which a study does not hold")
        keys = [key for key in element if key.startswith("value")] if name == "value" else [name]
        for key in keys:
            held = element.get(key)
            for child in map(entry_for, held if isinstance(held, list) else [held]):
                if name != "item":  # a nested item is there whichever answer its parent has
                    text = key in _TEXTS and not isinstance(child.value, Constant)
                    child = Entry(child.value, all_of(entry.when, child.when), child.option or entry.option, text)
                found.append(child)
    return possible(list({id(each.value): each for each in found}.values()) if name == "item" else found)


def apply(name: str, entries: Collection, arguments: list[Collection]) -> Collection:
    if name in _PLAIN and not arguments:
        return possible(_PLAIN[name](entries))
    if name in _WITH_ONE and len(arguments) == 1:
        return possible(_WITH_ONE[name](entries, arguments[0]))
    if name in _SUMMARIES and not arguments:
        return possible([Entry(call(_SUMMARIES[name], *scalars(entries)))]) if entries else []
    if name in _MATHS and len(arguments) in {"round": (0, 1), "log": (1,), "power": (1,)}.get(name, (0,)):
        return possible([Entry(call(_MATHS[name], scalar(entries), *map(scalar, arguments)))])
    parts = [each for argument in arguments for each in argument]
    if name in _ON_CODES and len(parts) == 1 and all(isinstance(each.value, Constant) for each in (*entries, *parts)):
        return _code_test(name, entries, parts[0])
    raise Unsupported(f"it uses FHIRPath's {name}() in a way that has no counterpart here")


def _code_test(name: str, entries: Collection, part: Entry) -> Collection:
    true = exists([each for each in entries if _ON_CODES[name](_written(each.node), _written(part.node))])
    return boolean(true, all_of(exists(entries), negation(true)))


def _written(node: Node) -> str:
    value = node.value if isinstance(node, Constant) else None
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else written(value or 0)


def _as_number(whole: bool) -> Callable[[Collection], Collection]:
    def converted(entry: Entry) -> Entry:
        if isinstance(entry.node, Constant):
            number = exact(entry.node.value)
            return entry._replace(value=BLANK if number is None or (whole and number % 1) else Constant(number * 1))
        if not entry.text:
            return entry
        value = call("+", entry.node, Constant(0))
        return Entry(value, all_of(entry.when, call("is_integer", value)) if whole else entry.when, entry.option)

    return lambda entries: [converted(each) for each in entries]


def _as_text(entries: Collection) -> Collection:
    return [
        each._replace(value=Constant(_written(each.value)))
        if isinstance(each.value, Constant)
        else each._replace(text=True)
        for each in entries
    ]


def _weights(entries: Collection) -> Collection:
    def weight(entry: Entry) -> Node:
        return Constant(
            entry.option.weight if entry.option else weight_of(entry.value if isinstance(entry.value, dict) else {})
        )

    return [each._replace(value=weight(each)) for each in entries]


def _first(entries: Collection) -> Collection:
    kept: list[Entry] = []
    for run in runs(entries):
        none_yet = negation(exists(kept))
        kept += possible([each.provided(none_yet) for each in run])
    return kept


def _after(entries: Collection, skipped: int) -> Collection:
    kept: list[Entry] = []
    before: list[Entry] = []
    for run in runs(entries):
        kept += [each.provided(call(">=", count(before), Constant(skipped))) for each in run]
        before += run
    return kept


def _within(entries: Collection, others: Collection) -> Collection:
    return boolean(negation(exists(possible([each.provided(negation(holds(others, each))) for each in entries]))))


def _is_number(test: str) -> Callable[[Collection], Collection]:
    def kept(entries: Collection) -> Collection:
        return [each.provided(call(test, each.node)) if not is_boolean(each) else each for each in entries]

    return converts(kept)


def _extension(entries: Collection, address: Collection) -> Collection:
    wanted = name_of({"url": _written(scalar(address))})
    names = WEIGHTS if wanted in WEIGHTS else (wanted,)
    return [
        each for each in member(entries, "extension") if isinstance(each.value, dict) and name_of(each.value) in names
    ]


_PLAIN: dict[str, Callable[[Collection], Collection]] = {
    "empty": lambda entries: boolean(negation(exists(entries))),
    "hasValue": lambda entries: boolean(exists(entries)),
    "not": lambda entries: boolean(is_false(entries), is_true(entries)),
    "anyTrue": lambda entries: boolean(is_true(entries)),
    "anyFalse": lambda entries: boolean(is_false(entries)),
    "allTrue": lambda entries: boolean(negation(is_false(entries))),
    "allFalse": lambda entries: boolean(negation(is_true(entries))),
    "count": lambda entries: [Entry(count(entries))],
    "distinct": distinct,
    "first": _first,
    "last": lambda entries: _first(entries[::-1]),
    "single": list,
    "tail": lambda entries: _after(entries, 1),
    "isDistinct": lambda entries: boolean(call("=", count(entries), count(distinct(entries)))),
    "toDate": each_through("left", Constant(len("2027-03-25")), gives_text=True),
    "toDateTime": list,
    "toTime": list,
    "toBoolean": to_boolean,
    "convertsToBoolean": converts(to_boolean),
    "convertsToInteger": _is_number("is_integer"),
    "convertsToDecimal": _is_number("is_number"),
    "convertsToString": converts(list),
    "length": each_through("length", gives_text=False),
    **{name: each_through(name, gives_text=True) for name in ("upper", "lower", "trim")},
    "now": lambda _entries: [Entry(call("now"), text=True)],
    "toString": _as_text,
    "toInteger": _as_number(whole=True),
    "toDecimal": _as_number(whole=False),
    "truncate": lambda entries: [Entry(truncated(scalar(entries)))],
    "today": lambda _entries: [Entry(call("today"), text=True)],
    "weight": _weights,
    "ordinal": _weights,
}
_WITH_ONE: dict[str, Callable[[Collection, Collection], Collection]] = {
    "combine": lambda entries, others: [*entries, *others],
    "union": lambda entries, others: distinct([*entries, *others]),
    "intersect": lambda entries, others: distinct(possible([each.provided(holds(others, each)) for each in entries])),
    "exclude": lambda entries, others: [each.provided(negation(holds(others, each))) for each in entries],
    "extension": _extension,
    "subsetOf": _within,
    "supersetOf": lambda entries, others: _within(others, entries),
}
