"""FHIRPath's texts and dates: conversions between types, joins, and dates that are moved by an amount."""

from collections.abc import Callable

from instruments.expressions import Constant, Node, Operation
from instruments.formats.fhir.fhirpath.collections import Collection, Entry, boolean, exists, possible, scalar
from instruments.formats.fhir.fhirpath.nodes import BLANK, Unsupported, all_of, any_of, call, negation
from instruments.numbers import Exact

_TRUE_WORDS, _FALSE_WORDS = ("true", "t", "yes", "y", "1", "1.0"), ("false", "f", "no", "n", "0", "0.0")
_UNITS = {"year": "y", "month": "M", "week": "w", "day": "d", "hour": "h", "minute": "m", "second": "s"}
_UNITS |= {"wk": "w", "d": "d", "h": "h", "min": "m", "s": "s"}


def is_text(entry: Entry) -> bool:
    return entry.text or (isinstance(entry.value, Constant) and isinstance(entry.value.value, str))


def to_boolean(entries: Collection) -> Collection:
    """As FHIRPath has it: 1 and 0, and some words for them. Anything else gives nothing."""

    def among(number: int, words: tuple[str, ...]) -> Node:
        def test(entry: Entry) -> Node:
            if not is_text(entry):
                return call("=", entry.node, Constant(number))
            return any_of(*(call("=", call("lower", entry.node), Constant(word)) for word in words))

        return any_of(*(all_of(each.when, test(each)) for each in entries))

    return boolean(among(1, _TRUE_WORDS), among(0, _FALSE_WORDS))


def converts(convert: Callable[[Collection], Collection]) -> Callable[[Collection], Collection]:
    def test(entries: Collection) -> Collection:
        done = exists(possible(convert(entries)))
        return boolean(done, all_of(exists(entries), negation(done)))

    return test


def each_through(function: str, *more: Node, gives_text: bool) -> Callable[[Collection], Collection]:
    def apply(entries: Collection) -> Collection:
        values = [(each, call(function, each.node, *more)) for each in entries]
        return [
            Entry(value, each.present, None, gives_text and not isinstance(value, Constant)) for each, value in values
        ]

    return apply


def joined(operator: str, left: Collection, right: Collection) -> Collection:
    """Two texts as one. With `+` it is nothing if either is, and with `&` what is missing is passed over."""
    parts = [part for side in (left, right) for part in _parts(scalar(side))]
    text = call("concat", *parts) if parts else BLANK
    return possible([Entry(text, all_of(exists(left), exists(right)) if operator == "+" else all_of(), text=True)])


def moved(dates: Collection, amount: Exact, unit: str) -> Collection:
    if (ours := _UNITS.get(unit) or _UNITS.get(unit.removesuffix("s"))) is None or not all(map(is_text, dates)):
        raise Unsupported("it calculates with quantities, in a way that has no counterpart here")
    step = (Constant(amount * 7), Constant("d")) if ours == "w" else (Constant(amount), Constant(ours))
    return possible([Entry(call("dateadd", each.node, *step), each.when, text=True) for each in dates])


def _parts(node: Node) -> tuple[Node, ...]:
    return (
        node.operands if isinstance(node, Operation) and node.operator == "concat" else () if node == BLANK else (node,)
    )
